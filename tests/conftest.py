"""A test run starts from an empty cache of its own, which its workers and subprocesses share."""

import os
import tempfile

import pytest

_cache = tempfile.TemporaryDirectory(prefix="gapheat-tests-")
os.environ["GAPHEAT_CACHE"] = os.environ.setdefault("GAPHEAT_TEST_CACHE", _cache.name)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_unconfigure():
    _cache.cleanup()
