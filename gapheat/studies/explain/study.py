"""How sure a case's temperatures are, where its hot spot comes from, and what would lower it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gapheat.diagnostics.idle import name_idle_keys
from gapheat.diagnostics.omissions import windage as windages
from gapheat.diagnostics.review import solve
from gapheat.pipeline.cases import CaseLike, PreparedCase, prepare
from gapheat.pipeline.job import Job, working
from gapheat.pipeline.workflow import build_model
from gapheat.report.result import Result, as_result
from gapheat.results.explain_summary import ExplainSummary, UncertainProbe, UncertainTemperatures
from gapheat.results.folder import check_writable
from gapheat.results.summaries import RunSummary, heading, remarks_of
from gapheat.studies.explain.levers import Steps
from gapheat.studies.explain.ranges import (
    END,
    FACTORS,
    Range,
    Windage,
    given_ranges,
    with_defaults,
)
from gapheat.studies.explain.rise_path import temperature_drops
from gapheat.studies.explain.spread import Sampler, Spread, interval
from gapheat.studies.explain.trials import Trials
from gapheat_base.errors import CaseError
from gapheat_base.progress import Progress
from gapheat_base.ranks import Comm, on_root
from gapheat_base.remarks import note, warning
from gapheat_base.text import Place
from machine.case.reading import Overrides

_WINDING = ("winding_max_c", "peak")
WARN_ABOVE_K = 2.0  # of the surrogate's error
_OUTWARD = ("cooling", "jacket", "natural", "blown_air", "radiation")


def explain(
    case: CaseLike,
    output: Place | None = None,
    *,
    ranges: Mapping[str, Sequence[float]] | None = None,
    only_given: bool = False,
    seed: int = 0,
    ranks_per_point: int = 1,
    overrides: Overrides | None = None,
    cache: bool = True,
    progress: Progress | None = None,
    report: bool = True,
    comm: Comm | None = None,
) -> Result[ExplainSummary]:
    """Put an interval on each temperature, and rank the hot spot's causes and remedies.

    `ranges` gives keys' 5 and 95 % points, such as {"losses.copper_w": (900, 1100)}; equal ends
    fix a key. Other uncertain inputs have default ranges, unless `only_given`. The case's own
    run is in `parts["nominal"]`, and the percentiles are in `history`.
    """
    with working(comm, progress, cache) as job:
        prepared = prepare(job.comm, case, overrides)
        uncertain = given_ranges(prepared.case, ranges or {})
        _check(uncertain, only_given, seed, ranks_per_point, job.comm.size)
        check_writable(job.comm, output)

        nominal = as_result(solve(job, prepared))
        name_idle_keys(job, nominal.summary, prepared.given)
        own, hot = nominal.summary, nominal.summary["hot_spot"]
        assert job.kept.space
        solid, coolant = job.kept.space.solid, prepared.schedule.coolant_at(hot["time_s"])

        def way_out() -> dict[str, float]:
            assert nominal.field
            return temperature_drops(nominal.field, solid, hot, coolant, to_ducts=_ducts_lead(own))

        path, windage = on_root(job.comm, way_out), _windage(job, prepared)
        if not only_given:
            uncertain = with_defaults(prepared, uncertain, windage, own)
        trials = Trials(job, prepared, ranks_per_point)
        anew = _new_flows(trials, uncertain)
        if anew:
            job.progress("air flow", 0.0, f"{', '.join(anew)}: each value needs a new one")
        spread = Sampler(trials, uncertain, nominal.history).spread(seed)
        levers = Steps(trials, own, windage.share).solve(nominal.history, coolant)

        hottest, winding = spread.figures.hot_spot(spread.samples), spread.column(*_WINDING)
        summary: ExplainSummary = {
            **heading("explain", own["title"], remarks_of(own) + _warnings(own, spread, anew)),
            "idle_keys": own["idle_keys"],
            "dimension": own["dimension"],
            "time_s": own["time_s"],
            "assumptions": own["assumptions"],
            "hot_spot": {**hot, **interval(hottest)},
            "insulation": {
                **own["insulation"],
                "chance_over_limit": round(np.mean(winding > own["insulation"]["limit_c"]), 4),
                "chance_of_runaway": round(np.mean(np.isinf(winding)), 4),
            },
            "temperatures_c": _regions(own, spread),
            "probes_c": _probes(own["probes_c"], spread, "last"),
            "probes_peak_c": _probes(own["probes_peak_c"], spread, "peak"),
            "drivers": spread.drivers,
            "rise": {
                "total_k": hot["temperature_c"] - coolant,
                "coolant_c": coolant,
                "losses_k": levers.by_loss,
                "path_k": path,
            },
            "levers": levers.tried,
            "untried_levers": levers.untried,
            "surrogate": spread.surrogate,
            "solves": trials.count + 1,
            "samples": len(spread.samples),
            "seed": int(seed),
        }
        percent = np.arange(1, 100)
        table = {"percentile": percent} | {
            name: np.percentile(values, percent, method="nearest").round(3)
            for name, values in (("hot_spot_c", hottest), ("winding_peak_c", winding))
        }
        result = Result(summary, prepared.case, table, parts={"nominal": nominal})
        return result.saved(output, job.comm, report)


def _check(given: list[Range], only_given: bool, seed: Any, team: int, ranks: int) -> None:
    if only_given and not given:
        raise CaseError("--only-given: leaves nothing uncertain; add --range KEY=LOW:HIGH")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise CaseError(f"seed: must be a whole number from 0, not {seed!r}")
    if not 1 <= team <= ranks:
        raise CaseError(f"ranks per point: must be from 1 to the {ranks} that are running")


def _windage(job: Job, prepared: PreparedCase) -> Windage:
    """At the fastest of the schedule's loads."""
    model, air = build_model(job, prepared), prepared.case.air.flow_temperature_c
    loads, means = prepared.schedule.loads(), np.full(len(model.terms.names), air)
    losses = [model.network.balance(load, means).losses for load in loads]
    watts, total = max(w["windage"] for w in losses), max(1e-9, *(sum(w.values()) for w in losses))
    missed = windages.missed_windage(model, max(load.speed for load in loads), air)
    return Windage(watts / total, missed / total)


def _new_flows(trials: Trials, ranges: list[Range]) -> list[str]:
    given = [each for each in ranges if each.source == "given" and each.key not in FACTORS]
    return [
        each.key
        for each in given
        if each.low < each.high and trials.needs_new_flow({each.key: each.at(END / 3)})
    ]


def _regions(own: RunSummary, spread: Spread) -> dict[str, UncertainTemperatures]:
    found: dict[str, UncertainTemperatures] = {}
    for name, figures in own["temperatures_c"].items():
        top, mean = ("air_c", "air_c") if name == "air" else (f"{name}_max_c", f"{name}_mean_c")
        found[name] = {
            **figures,
            **interval(spread.column(top, "peak")),
            "mean_interval": interval(spread.column(mean, "last")),
            "max_interval": interval(spread.column(top, "last")),
        }
    return found


def _probes(own: dict[str, float], spread: Spread, when: str) -> dict[str, UncertainProbe]:
    return {
        name: {"temperature_c": value, **interval(spread.column(f"probe_{name}_c", when))}
        for name, value in own.items()
    }


def _outward_w(own: RunSummary) -> float:
    return sum(own["removed_w"].get(way, 0.0) for way in _OUTWARD)


def _ducts_lead(own: RunSummary) -> bool:
    """Whether ducts in the slots take more heat than the outer surface."""
    return abs(own["removed_w"].get("slot_cooling", 0.0)) > abs(_outward_w(own))


def _warnings(own: RunSummary, spread: Spread, anew: list[str]) -> list[str]:
    found: list[str] = []
    given = {each["key"] for each in spread.drivers if each["source"] == "given"}
    found += [
        warning(f"the range of {key} moves no temperature; check that key", 0)
        for key in spread.idle
        if key in given
    ]
    if (error := spread.surrogate["error_k"]) > WARN_ABOVE_K:
        found.append(
            f"between the solves the hot spot is known only to {error:.0f} K, and the interval "
            "and the chances are as rough; use fewer or narrower ranges"
        )
    if (lost := np.isinf(spread.column(*_WINDING)).mean()) > 0:
        share = f"{lost:.0%}" if lost >= 0.01 else "under 1%"
        found.append(
            f"thermal runaway in {share} of the samples, which count as over the limit; lower the "
            "load or improve the cooling"
        )
    if anew:
        found.append(note(f"{', '.join(anew)}: each value needs a flow of its own, which is slow"))
    watts, way, removed = _outward_w(own), "the outer surface", sum(own["removed_w"].values())
    if _ducts_lead(own):
        watts, way = own["removed_w"]["slot_cooling"], "the ducts in the slots"
    if own["time_s"] is None and watts < 0.7 * removed > 0:
        found.append(
            note(
                f"only {max(watts / removed, 0):.0%} of the heat leaves by {way}, so the steps "
                "along the heat's path are not the whole way out"
            )
        )
    return found
