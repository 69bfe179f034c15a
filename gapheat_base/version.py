"""The version of gapheat, which results record."""

VERSION = "0.3.0"
