"""The decorators that compile the solver's inner loops."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features
from numba.extending import overload_method

from cfd.kernels.fields import Field, Rows
from cfd.kernels.strips import Indices
from gapheat_base.cache import cache_folder, digest

# Fast arithmetic that keeps NaN and infinity, by which a diverging step shows.
_OPTIONS = {"fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"}, "error_model": "numpy"}
_INLINE = _OPTIONS | {"forceinline": True}
# Numba's cache notices a change to a kernel's own file, but not to what the kernel inlines.
# So whatever is inlined lives in these files, whose text is part of each kernel's name.
_SOURCES = [
    path
    for pattern in ("kernels/*.py", "operators/*.py", "exchange/rotation.py")
    for path in sorted(Path(__file__).parent.parent.glob(pattern))
]
_VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()
_FIELDS = (Field, Indices)
_FOLDER = str(cache_folder("kernels"))


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a loop that Python calls, cached on disk. A damaged cache entry is rebuilt.

    It is compiled anew for each shape of the rows of its `Field` arguments.
    """
    parameters = inspect.signature(function).parameters.values()
    fields = [place for place, each in enumerate(parameters) if each.annotation in _FIELDS]
    source = Path(inspect.getfile(function)).read_text(encoding="utf-8")
    variants: dict[object, Any] = {}

    def call(*given: Any) -> Any:
        arguments = list(given)
        for place in fields:
            if isinstance(given[place], np.ndarray):
                arguments[place] = Rows(given[place])
        kinds = tuple(map(_kind, arguments))
        if (found := variants.get(kinds)) is None:
            found = variants[kinds] = _variant(function, source, arguments)
        return found[0](*arguments)

    return call


def _kind(argument: Any) -> object:
    """Differs wherever `numba.typeof` does, which is too slow to ask at every call."""
    if (known := getattr(argument, "_numba_type_", None)) is not None:
        return id(known)  # `Rows` and `Edges` keep their types for good
    if isinstance(argument, tuple):
        return type(argument), *map(type, argument)  # these hold numbers alone
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.num
    return type(argument)


def _variant(function: Callable[..., Any], source: str, arguments: list[Any]) -> tuple[Any, Any]:
    """The machine code for these arguments' types, and what keeps it in memory.

    It is that of a copy of the kernel, under a name of its own in the cache.
    Numba numbers the variants of one name without a lock. Two jobs that saved different ones at
    once would take the same number, and one would later run the other's code. So the name holds
    all that the machine code depends on, and whoever writes under it writes the same.
    """
    signature = tuple(map(numba.typeof, arguments))
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ += "_" + digest(_VERSION, source, list(map(str, signature)), _target())
    users_folder = numba.config.CACHE_DIR  # Numba reads it once for each function, here
    numba.config.CACHE_DIR = users_folder or _FOLDER
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(copy)
    finally:
        numba.config.CACHE_DIR = users_folder
    try:
        return compiled.compile(signature), compiled
    except Exception:
        compiled.recompile()  # empties this variant's cache
        return compiled.compile(signature), compiled


@cache
def _target() -> list[Any]:
    """The compiler, and the processor that it compiles for."""
    llvm, config = llvmlite.binding, numba.config
    found = [numba.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name()]
    return [*found, config.CPU_NAME, processor_features()]


def processor_features() -> str:
    """Those that Numba compiles for, as LLVM lists them: "+sse2,-avx2", and so on."""
    given: str | None = numba.config.CPU_FEATURES
    return str(get_host_cpu_features()) if given is None else given


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a small function into the kernels that call it."""
    compiled: Function = numba.njit(**_INLINE)(function)
    return compiled


def inlined_method(name: str) -> None:
    """Let kernels call the method of this name of any named tuple that they are given."""

    @overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=_INLINE)
    def method(self: Any, *arguments: Any) -> Any:
        found = inlined(getattr(self.instance_class, name))
        return lambda self, *arguments: found(self, *arguments)
