"""A user's script, for test_process.py. It fails if gapheat changes the process around it.

What a library does as it is imported is its own affair, so most are imported before the first look.
"""

import ctypes
import gc
import locale
import logging
import os
import resource
import signal
import sys
import threading
import warnings
from collections import namedtuple
from importlib import import_module
from inspect import isclass, ismodule, isroutine

import gmsh
import matplotlib
import numba
import numpy as np
from mpi4py import MPI  # noqa: F401
from threadpoolctl import threadpool_info

LIBRARIES = "numba", "llvmlite", "numpy", "scipy", "matplotlib", "gmsh", "h5py", "ezdxf", "PIL"
C = ctypes.CDLL(None)


def code():
    """Every function and class of those libraries, and each class's methods."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in LIBRARIES:
            yield name, (module, type(module))
            for key, value in list(vars(module).items()):
                if isclass(value) or isroutine(value) or ismodule(value):
                    yield f"{name}.{key}", id(value)
                if isclass(value) and value.__module__ == name:
                    for method, body in vars(value).items():
                        if isroutine(body):
                            yield f"{name}.{key}.{method}", id(body)


def environment():
    """As child processes get it; C code changes it behind `os.environ`."""
    entries = iter(ctypes.POINTER(ctypes.c_char_p).in_dll(C, "environ"))
    # setuptools sets PLAT when it first compiles anything.
    return {each for each in iter(entries.__next__, None) if not each.startswith(b"PLAT=")}


def handler(number):
    action = (ctypes.c_void_p * 64)()
    C.sigaction(number, None, action)
    return signal.getsignal(number), action[0]


def state():
    petsc = sys.modules.get("petsc4py.PETSc")
    return {
        **dict(code()),
        **{each.name: handler(int(each)) for each in signal.Signals},
        **{pool["filepath"]: pool["num_threads"] for pool in threadpool_info()},
        **{f"numba {key}": value for key, value in vars(numba.config).items() if key.isupper()},
        "blocked signals": signal.pthread_sigmask(signal.SIG_BLOCK, ()),
        "environment": environment(),
        "hidden modules": [name for name, module in sys.modules.items() if module is None],
        "imports": (list(sys.meta_path), list(sys.path)),
        "hooks": (sys.excepthook, threading.excepthook, sys.stdout, sys.stderr),
        "threads": threading.active_count(),
        "garbage": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "warnings": set(warnings.filters),  # a library that repeats one moves it to the front
        "logs": [(log.level, log.handlers[:]) for log in map(logging.getLogger, ("", "ezdxf"))],
        "numpy's settings": (np.geterr(), np.get_printoptions(), np.random.get_state()[1].tolist()),
        "matplotlib's settings": dict(dict.items(matplotlib.rcParams)),
        "petsc's options": petsc.Options().getAll() if petsc else {},
        "gmsh's session": gmsh.isInitialized() and gmsh_session(),
        "locale": locale.setlocale(locale.LC_ALL),
        "limits": (resource.getrlimit(resource.RLIMIT_STACK), sys.getrecursionlimit()),
        "folder": os.getcwd(),
    }


def gmsh_session():
    options = "General.Terminal", "Geometry.AutoCoherence", "Mesh.Algorithm"
    return gmsh.model.list(), gmsh.model.getCurrent(), [*map(gmsh.option.getNumber, options)]


def check(before, step):
    now = state()
    changed = {key: (old, now.get(key)) for key, old in before.items() if now.get(key) != old}
    assert not changed, f"{step} changed {changed}"


for name in ("setuptools", "scipy.sparse", "scipy.special", "h5py", "ezdxf", "matplotlib.figure"):
    import_module(name)
Limit = namedtuple("Limit", "exceeded")  # gapheat's kernels give that name a meaning
assert numba.njit(lambda: 1)()  # Numba loads the rest of itself
signal.signal(signal.SIGTERM, lambda *_: None)
first = state()

gapheat = import_module("gapheat")
for name in gapheat.__all__:
    getattr(gapheat, name)
check(first, "the import")

gapheat.run("case.toml", "out")
check(first, "a run")
assert not [name for name in sys.modules if name.startswith("cfd.")]

import_module("cfd.section.flow")
assert import_module("cfd.operators.momentum").has_diverged(1, np.array([[3.0, 4.0, 0, 1]]), 4.9)
assert numba.njit(lambda limit, a: limit.exceeded + len(a) * a[0])(Limit(1), np.ones(2)) == 3
check(first, "the flow's kernels")

gmsh.initialize(interruptible=False)
gmsh.model.add("the user's")
gmsh.option.setNumber("Mesh.Algorithm", 5)
with_gmsh = state()
gapheat.run("case.toml")
check(with_gmsh, "a run beside the user's gmsh")
