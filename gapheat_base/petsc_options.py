"""Settings that PETSc takes only from its global table of options."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from gapheat_base.deferred import PETSc

type Settings = Mapping[str, object]


@contextmanager
def default_options(prefix: str, defaults: Settings) -> Iterator[None]:
    """Put options into PETSc's global table for a while. The user's PETSC_OPTIONS prevail."""
    options = PETSc.Options(prefix)
    added = [key for key in defaults if not options.hasName(key)]
    try:
        for key in added:
            options[key] = defaults[key]
        yield
    finally:
        for key in added:
            options.delValue(key)
