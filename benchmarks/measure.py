"""Timing a program, or a call of gapheat's API, in a process of its own."""

import cProfile
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mpi4py import MPI

import gapheat
from coupling.radiation import plane, rings
from machine.case.reading import to_toml
from machine.case.schema import Case

ROOT = Path(__file__).parent.parent
# A child starts with its parent's peak memory, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss / 1024, used.ru_utime + used.ru_stime, file=open("usage", "w"))
"""


@dataclass(frozen=True)
class Cost:
    """Wall-clock time and peak resident memory, with gapheat's summary where there is one."""

    seconds: float
    megabytes: float
    summary: dict[str, Any] = field(default_factory=dict)
    cpu: float = 0.0  # seconds over all its processes; a busy machine adds little
    tries: tuple[float, ...] = ()  # the seconds of each, if it is the best of some

    def __str__(self) -> str:
        spread = f" ({', '.join(f'{each:.3g}' for each in self.tries)})" * (len(self.tries) > 1)
        return f"{self.seconds:.1f} s{spread}, {self.megabytes:.0f} MB"


def show(what: str, value: object) -> None:
    """Print one figure."""
    print(
        f"  {what:58}{value:.3g}" if isinstance(value, float) else f"  {what:58}{value}", flush=True
    )


def program(folder: Path, *command: str, **environment: str) -> Cost:
    """The cost of a whole command. The memory is that of its largest process."""
    start, log = time.perf_counter(), folder / "log"
    with log.open("w") as stream:
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, *command],
            cwd=folder,
            stdout=stream,
            stderr=stream,
            env=os.environ | environment,
        )
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{log.read_text()[-2000:]}")
    megabytes, cpu = map(float, (folder / "usage").read_text().split())
    return Cost(time.perf_counter() - start, megabytes, cpu=cpu)


def quickest(*tasks: Callable[[], Cost], tries: int = 3) -> list[Cost]:
    """Each task's best of some tries. They take turns, so that a slow spell falls on all."""
    rounds = [[task() for task in tasks] for _ in range(tries)]
    return [
        replace(min(costs, key=lambda cost: cost.seconds), tries=tuple(c.seconds for c in costs))
        for costs in zip(*rounds, strict=True)
    ]


def show_shares(work: Callable[[], object], parts: dict[str, Callable[..., object]]) -> None:
    """Print the share of some functions in the time of one run under Python's profiler."""
    start = time.perf_counter()
    with cProfile.Profile() as profile:
        work()
    whole = time.perf_counter() - start
    spent = {entry.code: entry.totaltime for entry in profile.getstats()}
    for name, function in parts.items():
        show(name, f"{spent[function.__code__] / whole:.0%}")


def python(ranks: int) -> list[str]:
    """The start of a command that runs this Python on some ranks."""
    return ["mpirun", "-n", str(ranks), sys.executable] if ranks > 1 else [sys.executable]


def call(folder: Path, case: Case, function: str = "run", ranks: int = 1) -> Cost:
    """The cost of a call, meshing included, once modules are loaded and forms compiled.

    The memory is summed over the ranks.
    """
    (folder / "case.toml").write_text(to_toml(case, resolved=False))
    program(folder, *python(ranks), "-m", "benchmarks.measure", function, PYTHONPATH=str(ROOT))
    return Cost(**json.loads((folder / "cost.json").read_text()))


def _work(function: str) -> None:
    small = {"mesh.solid_size_factor": 4.0, "duty": None, "solve.duration_s": None}
    gapheat.run("case.toml", overrides=small | {"gap.method": "analytic"})
    plane.KNOWN.clear()  # a run pays for its own view factors
    rings.ring_enclosure.cache_clear()
    start, used = time.perf_counter(), time.process_time()
    summary = getattr(gapheat, function)("case.toml").summary
    seconds, cpu = time.perf_counter() - start, MPI.COMM_WORLD.allreduce(time.process_time() - used)
    memory = MPI.COMM_WORLD.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    if MPI.COMM_WORLD.rank == 0:
        Path("cost.json").write_text(json.dumps(vars(Cost(seconds, memory, summary, cpu))))


if __name__ == "__main__":
    _work(sys.argv[1])
