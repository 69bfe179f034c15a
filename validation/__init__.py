"""Benchmarks with known answers. The tests assert them, and `make validate` reports them."""
