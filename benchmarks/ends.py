"""The 3D flow beside pimpleFoam, on the reference machine, closed or with vents, in one shape."""

import json
import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

import gapheat
from benchmarks.flow import RPM
from benchmarks.measure import ROOT, Cost, program, python, quickest, show, show_shares
from benchmarks.peers.foam_ends import Figures, Peer
from cfd.heat import periodic_heat
from cfd.solver import FlowSolver
from cfd.steady import still_air
from cfd.volume.aggregates import Aggregates
from cfd.volume.flow import _settled as march
from gapheat.results.summaries import FlowSummary
from gapheat_base import cache
from gapheat_base.arrays import Array
from machine.case.reading import to_toml
from machine.case.schema import Case
from validation import ends, vented

SETTLED = 0.05  # pimpleFoam has settled once its figures stay this near to its last revolution's
SECOND_SPEED = 1.5  # over the first
PARTS: dict[str, Callable[..., object]] = {
    "share of the time steps, on both meshes": march,
    "  forming the equations": FlowSolver._equations,
    "  that and relaxing them": FlowSolver._predict,
    "  finding the pressure": FlowSolver._project,
    "  of that, building its coarse levels": Aggregates.__init__,
    "share of the heat in the moving air": periodic_heat,
    "share of the heat in still air": still_air,
}


class Options(NamedTuple):
    """What to run."""

    rpm: float = RPM
    tries: int = 3
    two_ranks: bool = True
    revolutions: int = 10  # of pimpleFoam; none skips it
    peer: Path | None = None  # a folder that keeps pimpleFoam's runs for the next time
    refined: int = 0  # further revolutions of pimpleFoam, on finer cells


class Comparison(NamedTuple):
    """A machine, and what is compared on it."""

    name: str
    fineness: tuple[float, float]  # of pimpleFoam's cells, and of its finer ones
    figures: dict[str, str]  # the peer's name for each of gapheat's; the first ones must settle
    settling: int
    watched: tuple[str, ...]  # more of the peer's


CLOSED = Comparison(
    "closed",
    (1.0, 1.25),
    dict(zip(ends.FIGURES, ("torque", "Trotor", "Tcoil", "Tcoil coil_side"), strict=True)),
    3,
    ("Twarm coil_side", "Tcoil slot", "Twarm slot", "Trotor kept", "Tcoil kept"),
)
_THROUGH = ("Tall", "Tcoil", "Trotor", "pressure drop", "torque", "rotor's share")
VENTED = Comparison(
    "vented",
    (0.8, 1.1),
    dict(zip(vented.FIGURES, _THROUGH, strict=True)),
    6,
    ("Tall coil_end", "Tall coil_side", "Tall stator_tip", "Tall rotor_tip", "Tall cap"),
)


def closed(folder: Path, options: Options) -> None:
    """The closed machine."""
    _run(folder, options, ends.machine({"operation.speed_rpm": options.rpm}), CLOSED)


def with_vents(folder: Path, options: Options) -> None:
    """The same with air blown through."""
    changes = {"operation.speed_rpm": options.rpm, "gap.method": "conjugate"}
    _run(folder, options, vented.machine(changes), VENTED)


def _run(folder: Path, options: Options, case: Case, compared: Comparison) -> None:
    """Print both costs, and pimpleFoam's figures revolution by revolution beside gapheat's."""
    alone, ours = _gapheat(folder, options, case)
    if not (options.revolutions and (options.peer or shutil.which("pimpleFoam"))):
        for name, value in ours.items():
            show(name, value)
        show("pimpleFoam", "not run" + ": apt-get install openfoam" * bool(options.revolutions))
        return
    coarse, fine = compared.fineness
    home = (options.peer or folder / "openfoam") / compared.name
    peer = Peer(case, home / str(coarse), coarse)
    peer.solve(options.revolutions)
    turns = _table(peer, ours, compared)
    keys = list(compared.figures.values())[: compared.settling]
    needed = _settled(np.array([[turn[key] for key in keys] for turn in turns]))
    least = "at least " * (needed == len(turns))
    show(f"revolutions until pimpleFoam stays within {SETTLED:.0%}", f"{least}{needed}")
    ratio = peer.cpu(needed) / alone.cpu
    show("its processor's time until then, over gapheat's", f"{least}{ratio:.3g}")
    if options.refined:
        finer = Peer(case, home / str(fine), fine, coarser=peer)
        finer.solve(options.refined)
        _table(finer, ours, compared)
        ratio = needed * finer.cpu(options.refined) / options.refined / alone.cpu
        show("an estimate of that ratio here, for as many revolutions", ratio)


def _gapheat(folder: Path, options: Options, case: Case) -> tuple[Cost, Figures]:
    """Print its costs. Returns that on one rank, and its figures."""
    (folder / "case.toml").write_text(to_toml(case, resolved=False))
    own = folder / "cache"  # with no flows but those of this run
    own.mkdir()
    (own / "kernels").symlink_to(cache.cache_folder("kernels"))

    def command(ranks: int, *settings: str, fresh: bool = True) -> Cost:
        if fresh:
            shutil.rmtree(own / "flows", ignore_errors=True)
        words = ["-m", "gapheat", "flow", "case.toml", "--no-report", "-o", "out"]
        words += [word for each in settings for word in ("--set", each)]
        cost = program(folder, *python(ranks), *words, PYTHONPATH=str(ROOT), GAPHEAT_CACHE=str(own))
        return replace(cost, summary=json.loads((folder / "out/summary.json").read_text()))

    command(1, "mesh.air_size_factor=3.0", "flow.max_revolutions=1")  # compiles
    faster = [f"operation.speed_rpm={SECOND_SPEED * options.rpm}"]
    if case.ventilation and case.ventilation.flow_m3_h:  # as a fan on the shaft would
        faster.append(f"ventilation.flow_m3_h={SECOND_SPEED * case.ventilation.flow_m3_h}")
    tasks = [partial(command, 1), partial(command, 1, *faster, fresh=False)]
    tasks += [partial(command, 2)] * options.two_ranks
    alone, second, *shared = quickest(*tasks, tries=options.tries)
    flow = alone.summary["flow"]
    show(f"gapheat flow, {flow['nodes']:,} nodes, one rank", alone)
    show("of the processor", f"{alone.cpu:.1f} s")
    show(f"then {SECOND_SPEED} times the speed", second)
    show("its processor's time over the first's", second.cpu / alone.cpu)
    show("settled", "yes" if flow["periodic"] and second.summary["flow"]["periodic"] else "NO")
    for cost in shared:
        show("two ranks (memory of the larger)", cost)
        show("speed-up on two ranks", alone.seconds / cost.seconds)
    show_shares(partial(gapheat.flow, case, cache=False), PARTS)
    if case.ventilation:
        return alone, vented.figures(cast(FlowSummary, alone.summary), static=True)
    found = (
        1e3 * flow["windage_torque_nm"],
        flow["gap_conductance_w_k"],
        flow["coil_conductance_w_k"],
    )
    return alone, dict(zip(ends.FIGURES, found, strict=False))


def _table(peer: Peer, ours: Figures, compared: Comparison) -> list[Figures]:
    """Print and return what the peer's folder holds."""
    turns = peer.revolutions()
    show(f"pimpleFoam, {len(peer.mesh.centres):,} cells", f"{peer.megabytes():.0f} MB")
    print(f"  {'cpu s':18}" + "".join(f"{peer.cpu(n + 1):8.0f}" for n in range(len(turns))))
    for key in (*compared.figures.values(), *compared.watched):
        print(f"  {key:18}" + "".join(f"{turn[key]:8.3f}" for turn in turns))
    for name, value in ours.items():
        theirs = turns[-1][compared.figures[name]]
        show(name, f"{value:.4g} against {theirs:.4g} ({value / theirs - 1:+.1%})")
    return turns


def _settled(figures: Array) -> int:
    """The first revolution from which all stay near the last. A drift beyond it is not seen."""
    far = np.flatnonzero((np.abs(figures / figures[-1] - 1) > SETTLED).any(1))
    return int(far.max(initial=-1)) + 2
