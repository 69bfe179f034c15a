"""Compiling weak forms so that a killed compile cannot block later jobs."""

import fcntl
import os
from pathlib import Path
from typing import Any

import dolfinx

from machine.cache import cache_folder
from machine.ranks import Comm, on_root


def compile_form(comm: Comm, form: Any) -> Any:
    """`dolfinx.fem.form`, in gapheat's own cache. Collective.

    FFCx marks a compile in progress with a file, which outlives a killed job. Here jobs take
    turns under a lock that the kernel drops with its holder, so a mark found under that lock
    is stale and is cleared.
    """
    folder = on_root(comm, lambda: cache_folder("forms"))
    held: list[int] = []
    try:
        on_root(comm, lambda: held.append(_lock_and_heal(folder)))
        return dolfinx.fem.form(form, jit_options={"cache_dir": folder})
    finally:
        for descriptor in held:
            os.close(descriptor)


def _lock_and_heal(folder: Path) -> int:
    descriptor = os.open(folder / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError:  # a file system without locks: leave the waiting to FFCx
        return descriptor
    for source in folder.glob("*.c"):
        libraries = list(folder.glob(f"{source.stem}.*so"))
        ready = source.with_suffix(".c.cached").exists()
        if not (ready and libraries and all(map(_whole, libraries))):
            for leftover in folder.glob(f"{source.stem}.*"):
                leftover.unlink(missing_ok=True)
    return descriptor


def _whole(library: Path) -> bool:
    """Whether a 64-bit ELF file still reaches its section table, which comes last."""
    with library.open("rb") as stream:
        header = stream.read(64)
    if header[:4] == b"\xcf\xfa\xed\xfe":  # Mach-O
        return True
    table = int.from_bytes(header[40:48], "little")
    return header[:4] == b"\x7fELF" and library.stat().st_size > table
