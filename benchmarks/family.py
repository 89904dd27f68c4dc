"""A seeded family of ordinary studies over all models, and the share of them that is proved in 1 s and in 10 s."""

import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import answers
import catalogues
import numpy as np
import pandas as pd
from harness import table

import nvpopt

Keys = dict[str, Any]
Rng = np.random.Generator
EACH, LIMIT = 12, 10.0
QUESTIONS = ("cheapest", "best", "front")


def pick(rng: Rng, *choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def _rows(rng: Rng, count: int, *columns: str) -> list[Keys]:
    rows = catalogues.versions(count, int(rng.integers(10**6)))
    return [{key: row[key] for key in ("name", "cost", *columns)} for row in rows]


def _one_module(rng: Rng, *columns: str, most: int = 30) -> Keys:
    return {
        "versions": _rows(rng, int(rng.integers(8, most + 1)), *columns),
        "choose": {"versions": pick(rng, [1, 3, 5], [3, 5, 7])},
    }


def _modules(rng: Rng, count: int, *columns: str) -> Keys:
    rows = [row | {"module": f"m{m}"} for m in range(count) for row in _rows(rng, int(rng.integers(3, 7)), *columns)]
    return {"versions": rows, "choose": {"versions": pick(rng, [1, 3], [1, 2, 3])}}


def _units(rng: Rng, count: int, most: int) -> list[Keys]:
    return [
        {"name": f"h{i}", "cost": round(300 * grade), "speed": round(10 * grade), "max_count": most}
        | {"availability": round(1 - 0.02 / grade**2, 5), "failure_rate": 1e-4 / grade**3}
        for i, grade in enumerate(rng.uniform(1, 3, count))
    ]


REPAIR = ("hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults", "team_cost")


def _maintained(rng: Rng, keys: Keys) -> Keys:
    keys["choose"]["maintenance"] = pick(rng, "1..2", "1..4")
    return keys | {"horizon": 120, "costs": {"downtime": pick(rng, 0, 0, 5000)}}


def vote(rng: Rng) -> tuple[Keys, str]:
    related = {"pair": pick(rng, 0, 1e-6), "voter": pick(rng, 0, 1e-7)}
    return _one_module(rng, "failure_probability") | {"related_faults": related}, "unreliability"


def availability(rng: Rng) -> tuple[Keys, str]:
    server = pick(rng, {}, {}, {"fixed": [{"name": "site", "mtbf": 1e5, "mttr": 2}]})
    metric = pick(rng, "max_unavailability", "mean_unavailability")
    return _maintained(rng, _one_module(rng, *REPAIR)) | server, metric


def execution_time(rng: Rng) -> tuple[Keys, str]:
    keys = _one_module(rng, "failure_probability", "complexity", most=20)
    return keys | {"hardware": _units(rng, 4, 2), "deadline": 9}, pick(rng, "deadline_unreliability", "expected_time")


def mission(rng: Rng) -> tuple[Keys, str]:
    law = pick(rng, {"execution_rate": 2}, {"run_time": {"distribution": "lognormal", "median": 2, "sigma": 0.4}})
    profile = [{"probability": 0.99, "failure_rate": 1e-5} | law, {"probability": 0.01, "failure_rate": 1e-3} | law]
    keys = {"profile": profile, "deadline": 10, "mission_time": pick(rng, 3600, 36000)}
    metric = pick(rng, "mttf", "mission_unreliability", "run_failure_probability", "successful_runs")
    return _one_module(rng, "failure_scale", "time_scale") | keys, metric


def lanes(rng: Rng) -> tuple[Keys, str]:
    keys = {"hardware": _units(rng, 3, 7), "lanes": {"coverage": pick(rng, 0.999, 0.99999)}, "horizon": 100}
    return _one_module(rng, "failure_probability") | keys, "final_unacceptable_probability"


def whole_system(rng: Rng) -> tuple[Keys, str]:
    keys = _maintained(rng, _one_module(rng, "failure_probability", *REPAIR, most=20))
    for row in keys["versions"]:
        row |= {"depends_on": pick(rng, [], ["parser"], ["runtime"]), "supplier": pick(rng, *"abcdef")}
    fixed = [{"name": name, "cost": 100, "failure_probability": 1e-5} for name in ("parser", "runtime")]
    keys |= {"fixed": fixed, "rules": [{"at_most": 2, "per": "supplier"}], "mission_time": 0.5, "run_period": 0.1}
    return keys, pick(rng, "service_unreliability", "service_unreliability", "outage_rate", "mission_loss_probability")


def series(rng: Rng) -> tuple[Keys, str]:
    keys = _maintained(rng, _modules(rng, int(rng.integers(3, 11)), "failure_probability", *REPAIR))
    return keys, pick(rng, "unreliability", "max_unavailability", "mean_unavailability", "service_unreliability")


def structure(rng: Rng) -> tuple[Keys, str]:
    count, metric = int(rng.integers(5, 11)), pick(rng, "unreliability", "unreliability", "mean_unavailability")
    keys = _modules(rng, count, "failure_probability", *REPAIR) | {"horizon": 120}
    ends = [(0, 1), (0, 2), (1, 3), (2, 3), (1, 2), (3, 4), (2, 4), (3, 5), (4, 5), (1, 5)][:count]
    links = [[f"p{a}", f"p{b}", f"m{m}"] for m, (a, b) in enumerate(ends)]
    return keys | {"structure": {"from": "p0", "to": f"p{max(b for _, b in ends)}", "links": links}}, metric


def safety(rng: Rng) -> tuple[Keys, str]:
    study = catalogues.safety_function(int(rng.integers(3, 9)), seed=int(rng.integers(10**6)))
    choose = {"architecture": ["1oo1", "1oo2", "2oo2", "2oo3"], "maintenance": [1, 2, 4]}
    rows = [row.model_dump(exclude_unset=True) for row in study.value("versions")]
    return {"versions": rows, "horizon": 87600, "choose": choose}, pick(rng, "pfd_avg", "pfd_avg", "pfh")


def ensemble(rng: Rng) -> tuple[Keys, str]:
    count = int(rng.integers(8, 25))
    given = pd.DataFrame(answers.answers(3000, count, int(rng.integers(10**6))), columns=["truth", *range(count)])
    rows = [{"name": str(i), "cost": round(rng.lognormal(0, 1.5), 3)} for i in range(count)]
    keys = {"versions": rows, "outcomes": {"file": given, "truth": "truth"}, "per_call": "cost"}
    return keys | {"choose": {"versions": "1..5", "votes": "1..3"}}, pick(
        rng, "observed_unreliability", "observed_risk"
    )


KINDS = vote, availability, execution_time, mission, lanes, whole_system, series, structure, safety, ensemble


def member(kind: Callable[[Rng], tuple[Keys, str]], seed: int) -> nvpopt.Study:
    """The cheapest design that is as good as the best of 200 random ones, the best within a budget, or the front."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    keys, metric = kind(rng)
    cost, higher = "cost_per_request" if "per_call" in keys else "total_cost", metric in ("mttf", "successful_runs")
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    values = problem.evaluate(problem.sample(200, seed), [metric, cost])
    best = np.nanmax(values[metric]) if higher else np.nanmin(values[metric])
    match QUESTIONS[seed % 3]:
        case "cheapest":
            keys |= {"minimize": [cost], "subject_to": f"{metric} {'>=' if higher else '<='} {best:.6g}"}
        case "best":
            keys |= {"subject_to": f"{cost} <= {np.quantile(values[cost], 0.6):.6g}"}
            keys["maximize" if higher else "minimize"] = [metric]
        case _:
            keys |= {"minimize": [cost], "maximize": [metric]} if higher else {"minimize": [cost, metric]}
    return nvpopt.Study(**keys)


def seconds_to_prove(study: nvpopt.Study) -> float:
    start = time.perf_counter()
    result = nvpopt.solve(study, jobs=1, folds=0, time_limit=1.12 * LIMIT)
    return time.perf_counter() - start if result.status in ("optimal", "infeasible") else math.inf


def _shares() -> Iterator[list[Any]]:
    times = {}
    for name, kinds in [*((kind.__name__, [kind]) for kind in KINDS), ("all", [])]:
        times[name] = [seconds_to_prove(member(kind, seed)) for kind in kinds for seed in range(EACH)]
        own = np.array(times[name] or [each for found in times.values() for each in found])
        yield [name.replace("_", " "), len(own), f"{np.mean(own <= 1):.0%}", f"{np.mean(own <= LIMIT):.0%}"]


def run(folder: Path | None) -> None:
    table("A family of ordinary studies, on one core", ["model", "studies", "proved in 1 s", "in 10 s"], _shares())
