"""Small random studies of every kind, and their answers by plain enumeration."""

import itertools
import math
import random
from unittest import mock

import numpy as np
from random_structures import random_structure

import nvpopt
from nvpopt.problems import repair

KINDS = ["vote", "time", "availability", "mission", "lanes", "observed"]
METRICS = {
    "vote": ["reliability", "unreliability"],
    "time": ["deadline_unreliability", "deadline_reliability", "expected_time", "min_time", "max_time"],
    "availability": ["min_availability", "max_unavailability", "mean_availability", "downtime", "final_unavailability"],
    "mission": [
        "run_failure_probability",
        "timing_failure_probability",
        "mttf",
        "mean_run_time",
        "mission_reliability",
    ],
    "lanes": ["initial_unacceptable_probability", "final_unacceptable_probability", "reliability"],
    "observed": ["observed_unreliability", "observed_unreliability_upper", "independent_unreliability"],
}
WHOLE = ["service_unreliability", "min_service_reliability", "mission_loss_probability"]
COSTS = ["total_cost", "total_cost", "total_cost", "build_cost", "weight", "version_count"]


def higher_is_better(metric):
    name = metric.rpartition(".")[2]
    return name == "mttf" or (name.endswith(("reliability", "availability")) and "un" not in name)


def version(rng, name, kinds, ties):
    extreme = "extreme" in kinds

    def number(low, high):
        return rng.choice([low, high]) if ties else float(f"{low * (high / low) ** rng.random():.3g}")

    row = {"name": name, "cost": number(10, 40), "weight": rng.randint(1, 4), "max_count": rng.choice([1, 1, 1, 2, 3])}
    row |= {"failure_probability": number(*rng.choice([(1e-2, 0.3), (1e-9, 1e-5)])), "complexity": number(2, 6)}
    if extreme:
        row["failure_probability"] = rng.choice([0, 1, 1e-150, row["failure_probability"]])
        row["cost"] *= rng.choice([0, 1, 1, 1e6])
    if "availability" in kinds:
        row |= {"hazard_rate": number(0.01, 0.2), "repair_rate": number(0.5, 2), "faults": rng.choice([0, 2, 3, 5, 5])}
        # In some, the repair slows faster than the failures do.
        row |= {"hazard_factor": number(0.5, 0.95), "repair_factor": number(0.4, 1), "team_cost": number(0.1, 0.4)}
        row |= {"repair_rate": 0, "hazard_rate": rng.choice([0, 1e-30, 5])} if extreme and rng.random() < 0.3 else {}
    if "mission" in kinds:
        row |= {"failure_scale": number(0.5, 4), "time_scale": number(0.8, 1.5)}
    return row


def module(rng, name, kinds, rows, ties):
    versions = [version(rng, f"v{i}", kinds, ties) for i in range(rows)]
    versions[0]["min_count"] = int(rng.random() < 0.15)
    found = {"name": name, "versions": versions}
    if {"time", "lanes"} & kinds or rng.random() < 0.25:
        found["hardware"] = [
            {
                "name": f"u{i}",
                "cost": rng.choice([5, 10, 12.5]),
                "weight": 1,
                "speed": rng.choice([1, 2, 3] if ties else [0.7, 1.3, 2.1, math.pi]),
                "availability": rng.choice([0.9, 0.99, 0.9999, 1]),
                "failure_rate": rng.choice([1e-6, 1e-3]),
                "transient_probability": rng.choice([0, 1e-4]),
                "max_count": 5 if "lanes" in kinds else rng.randint(1, 2),
            }
            for i in range(rng.randint(1, 2 if name else 3))
        ]
    return found


def tie_together(rng, keys, modules):
    """Add common cause, fixed parts and rules."""
    fixed = [
        {"name": f"p{i}", "cost": rng.choice([0, 0, 15]), "failure_probability": rng.choice([0, 1e-6, 0.02])}
        | rng.choice([{"availability": 0.999}, {"mtbf": rng.choice([30, 1e4]), "mttr": 1}])
        for i in range(rng.randint(0, 3))
    ]
    for row in [row for each in modules for row in each["versions"] + each.get("hardware", [])]:
        row |= {"common_cause": rng.choice([0, 0.05, 0.6, 1]), "supplier": rng.choice("xyz")}
        row["depends_on"] = [part["name"] for part in fixed if rng.random() < 0.2]
        if "faults" in row and rng.random() < 0.3:
            row |= {"faults": None, "hazard_factor": 1, "repair_factor": 1}
    last = f"{modules[-1]['name']}." if len(modules) > 1 else ""
    rules = [{"at_most": 2, "per": "supplier"}, {"at_least": 2, "distinct": "supplier"}]
    rules += [
        {"never_together": ["m0.v0" if last else "v0", f"{last}v1"]},
        {"if": "m0.v1" if last else "v1", "then_one_of": [f"{last}v0"]},
    ]
    keys |= {"fixed": fixed or None, "rules": [rule for rule in rules if rng.random() < 0.15]}
    keys.setdefault("run_period", keys["deadline"])


def random_answers(rng, versions, items):
    """So few different answers that ties, shared wrong answers and silence are all common."""
    offers = ["a" * rng.randint(1, 6) + "bbbccd " for _ in range(versions)]
    return [
        {"truth": "a", "count": rng.randint(1, 5)} | {f"v{i}": rng.choice(own).strip() for i, own in enumerate(offers)}
        for _ in range(items)
    ]


def add_proof_tests(rng, keys, modules):
    """Hidden failures on unlike intervals, and trips without cause."""
    for row in [row for each in modules for row in each["versions"]]:
        row |= {"hidden_rate": rng.choice([0, 1e-5, 2e-3, 0.03]), "test_interval": rng.choice([10, 20, 15, 40])}
        row |= {"test_cost": rng.choice([0, 1, 3]), "spurious_rate": rng.choice([0, 1e-4, 0.01, 0.2])}
        row["repair_rate"] = row["repair_rate"] or 1
    if "lanes" not in keys and rng.random() < 0.5:
        keys["choose"] = {key: value for key, value in keys["choose"].items() if key not in ("versions", "votes")}
        keys["choose"]["architecture"] = rng.sample(["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"], 3)


def catalogue(rng, structured=False):
    """The keys of a study with no objective yet, and the metrics that it offers."""
    kinds = set(rng.sample(KINDS, rng.choice([1, 1, 2, 3])))
    kinds = set(rng.sample(["vote", "availability"], rng.choice([1, 2]))) if structured else kinds
    kinds -= {"time"} if "lanes" in kinds else set()
    kinds |= {"extreme"} if rng.random() < 0.2 else set()
    count, ties = rng.choice([1, 1, 2, 3]), rng.random() < 0.3
    count = rng.choice([1, 2, 3, 3, 4]) if structured else count
    named = count > 1 or structured
    modules = [module(rng, f"m{i}" * named, kinds, [5, 3, 2, 2][count - 1], ties) for i in range(count)]
    keys = {"horizon": 40, "deadline": rng.choice([3, 4, 6, 9]) * count, "resources": ["weight"]}
    keys |= {"modules": modules} if named else {key: rows for key, rows in modules[0].items() if key != "name"}
    choose = keys["choose"] = {
        "versions": rng.choice([[1, 3], [1, 2, 3], [2, 4], [1, 3, 5]]),
        "mixing": rng.random() < 0.9,
    }
    if "lanes" in kinds:
        keys["lanes"] = {"coverage": rng.choice([0.9, 0.9999]), "related_in_simplex": rng.random() < 0.5}
    else:
        choose["votes"] = rng.choice(["majority", "majority", "half", "all", [1, 2]])
        if any("hardware" in each for each in modules) and rng.random() < 0.4:
            choose["hardware"] = rng.choice([[1, 2], [0, 1, 3], [2]])
    if "availability" in kinds:
        choose["maintenance"] = rng.choice([[1], [1, 2], [1, 3]])
        keys["costs"] = {"operation": 0.5, "downtime": rng.choice([0, 0, 30, 500])}
    if rng.random() < 0.4:
        keys["related_faults"] = {name: rng.choice([0, 1e-7, 1e-2]) for name in ("pair", "all", "voter")}
    if "mission" in kinds:
        keys["mission_time"] = 1e9
        keys["profile"] = [
            {"probability": 0.9, "failure_rate": 1e-9, "execution_rate": 12},
            {"probability": 0.1, "failure_rate": 1e-6, "execution_rate": 6},
        ]
        keys |= {"run_period": 50} if rng.random() < 0.3 else {}
    if "observed" in kinds:
        keys["outcomes"] = [
            {f"v{i}": "fail" if rng.random() < 0.2 else "pass" for i in range(5)} | {"count": rng.randint(1, 9)}
            for _ in range(12)
        ]
    offered = [metric for kind in sorted(kinds) for metric in METRICS.get(kind, ())]
    if "observed" in kinds and rng.random() < 0.6:
        keys |= {
            "outcomes": {"rows": random_answers(rng, 5, 40), "truth": "truth"},
            "per_call": ["complexity", "weight"],
        }
        offered += [f"observed_{name}{end}" for name in ("wrong", "undecided", "risk") for end in ("", "_upper")]
        offered += ["complexity_per_request", "weight_per_request", "observed_reliability"]
        choose |= {} if "lanes" in kinds else {"votes": rng.choice([[1], [1, 2, 3], [2], "half"])}
    if rng.random() < 0.6:
        tie_together(rng, keys, modules)
        offered += WHOLE + ["outage_rate"] * ("availability" in kinds)
    if "availability" in kinds and rng.random() < 0.4:
        add_proof_tests(rng, keys, modules)
        offered += ["pfd_avg", "pfh", "spurious_trip_rate", "spurious_trip_rate"]
    names = [each["name"] for each in modules]
    if structured:
        keys["structure"] = random_structure(
            rng, names + [row["name"] for row in keys.get("fixed") or () if rng.random() < 0.6]
        )
    return keys, offered, names


def listable(keys, most):
    """The problem, if it has at most `most` designs and one within the rules is soon found."""
    try:
        problem = nvpopt.Problem(nvpopt.Study(**keys))
        with mock.patch.object(repair, "_ROUNDS", 30):  # rules that conflict use up every round
            return problem if problem.size <= most and len(problem.sample(1)) else None
    except nvpopt.InputError:  # nothing fits `choose`, or the rules
        return None


def random_study(seed, most=3000, structured=False):
    """A study of at most `most` designs. Each limit is met exactly by some design."""
    rng = random.Random(seed)
    while True:
        keys, offered, names = catalogue(rng, structured)
        if problem := listable(keys, most):
            break

    of_system = {measure.label for measure in problem._core.metrics.available}

    offered = [name for name in offered if name in of_system or all(f"{own}.{name}" in of_system for own in names)]

    def pick(metrics):
        metric = rng.choice(metrics)
        own = names[0] and (metric not in of_system or rng.random() < 0.1)
        return f"{rng.choice(names)}.{metric}" if own else metric

    def upwards(metric):
        return higher_is_better(metric) != (rng.random() < 0.06)

    objectives = rng.choice(
        [[COSTS], [COSTS], [offered], [offered], [COSTS, offered], [COSTS, offered, offered + COSTS]]
    )
    for metric in dict.fromkeys(map(pick, objectives)):
        keys.setdefault("maximize" if upwards(metric) else "minimize", []).append(metric)
    keys["subject_to"] = []
    limited = [pick(offered + COSTS[2:]) for _ in range(rng.randint(0, 3))]
    for metric in dict.fromkeys(limited + ["build_cost", "weight"] * (structured and rng.random() < 0.4)):
        value = float(problem.evaluate(problem.sample(1, rng.randrange(99)), [metric])[metric][0])
        if math.isfinite(value):
            keys["subject_to"].append(f"{metric} {'>=' if upwards(metric) else '<='} {value!r}")
    return nvpopt.Study(**keys)


def large_study(rows=20, sizes=(1, 3, 5, 7), limit=1e-5):
    """An availability study with billions of designs, in which better versions cost more."""
    rng = random.Random(rows)
    versions = [
        {"name": f"v{i}", "cost": round(900 * quality**1.3 * rng.uniform(0.8, 1.25)), "hazard_rate": 0.12 / quality}
        | {"hazard_factor": rng.uniform(0.7, 0.95), "repair_rate": rng.uniform(0.8, 1.3), "faults": rng.randint(6, 13)}
        | {"repair_factor": rng.uniform(0.75, 0.97), "team_cost": rng.uniform(3, 6)}
        for i, quality in enumerate(rng.uniform(1, 3) for _ in range(rows))
    ]
    keys = {"horizon": 120, "costs": {"downtime": 20000}, "choose": {"versions": sizes, "maintenance": "1..6"}}
    return nvpopt.Study(versions=versions, minimize="total_cost", subject_to=[f"max_unavailability <= {limit}"], **keys)


def every_design(study):
    """The designs that `choose` allows, listed straight from its definition."""
    lanes, options = study._core.spec.lanes is not None, []
    for each in study._core.modules:
        choose, rows = each.choose, []

        def picks(table):
            return list(itertools.product(*(range(row.min_count, row.max_count + 1) for row in table.rows)))

        for counts, units in itertools.product(picks(each.versions), picks(each.hardware)):
            n, used = sum(counts), sum(units)
            if not n or n not in (choose.versions or [n]) or (not choose.mixing and max(counts) != n):
                continue
            if each.hardware and (
                used not in (choose.hardware or range(1, 999)) or (lanes and not max(units) == used == n)
            ):
                continue
            rules = {"majority": [n // 2 + 1], "half": [math.ceil(n / 2)], "all": [n]}
            votes = rules.get(choose.votes, choose.votes)
            if choose.architecture:
                votes = [m for m in range(1, n + 1) if (m, n) in choose.architecture]
            for levels in itertools.product(*(choose.maintenance if count else [0] for count in counts)):
                rows += [[*counts, *levels, *units, m] for m in votes if m <= n]
        options.append(rows)
    return np.array([np.concatenate(parts) for parts in itertools.product(*options)])


def enumerated(study):
    """The objective scores of the optimum, or of every point of the front, in order."""
    problem = nvpopt.Problem(study)
    scores, violation = problem.score(every_design(study))
    front = []
    for point in sorted(map(tuple, scores[violation[:, 0] == 0])):
        if not any(covers(other, point) for other in front):
            front = [other for other in front if not covers(point, other)] + [point]
    return front


def covers(first, second):
    return all(a <= b or math.isclose(a, b, rel_tol=1e-12) for a, b in zip(first, second, strict=True))


def scores_of(result):
    problem = nvpopt.Problem(result.study)
    designs = result.designs if len(problem.objectives) > 1 else result.designs[:1]
    if not designs:
        return []
    scores, violation = problem.score([problem.encode(each.design) for each in designs])
    assert not violation.any()
    return list(map(tuple, scores))


def same_points(found, expected):
    return len(found) == len(expected) and all(
        any(np.allclose(point, other, rtol=1e-9, atol=0) for other in found) for point in expected
    )
