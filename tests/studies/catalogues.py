"""What a study offers, before any question is asked of it: parts, choices, rules and settings.

A study has a few *topics*. They say which models it has the data for, and what else is special about it.
"""

import copy
from random import Random

from .columns import as_datasheet, random_row
from .demand import add_demand, beside, has_room_for_demand
from .oracle import module_designs
from .services import add_failover, add_left_out, add_stated_availability
from .structures import random_structure
from .upkeep import add_upkeep

MODELS = ["vote", "time", "availability", "mission", "lanes", "observed"]
SHARE_OF_STUDIES = {
    "edges": 0.2,
    "ties": 0.25,
    "rare failures": 0.25,
    "datasheets": 0.3,
    "common cause": 0.35,
    "fixed parts": 0.55,
    "related faults": 0.35,
    "rules": 0.35,
    "plug-ins": 0.35,
    "twin modules": 0.1,
}
MOST_ROWS = 11

TIME_LAWS = [
    {"distribution": "exponential", "rate": 0.8},
    {"distribution": "truncated_normal", "mean": 1.5, "sd": 0.6},
    {"distribution": "weibull", "shape": 2, "scale": 1.5},
    {"distribution": "lognormal", "median": 1, "sigma": 0.5},
    {"distribution": "gamma", "shape": 3, "scale": 0.4},
    {"distribution": "uniform", "low": 0.5, "high": 3},
    {"distribution": "constant", "value": 1.5},
    {"distribution": "empirical", "samples": [0.5, 1, 1, 2.5]},
]


def random_topics(rng: Random, models=MODELS):
    topics = set(rng.sample(models, min(len(models), rng.choice([1, 1, 2]))))
    if "lanes" in topics:
        topics.discard("time")  # lanes have no execution time
    if "availability" in topics and rng.random() < 0.4:
        topics.add("proof tests")
    if "observed" in topics and rng.random() < 0.6:
        topics.add("answers")
    topics |= {topic for topic, share in SHARE_OF_STUDIES.items() if rng.random() < share}
    if has_room_for_demand(rng, topics):
        topics.add("capacity")
    return topics


def random_answers(rng: Random, versions, items):
    """So few different answers that ties, shared wrong answers and silence are all common."""
    offers = ["a" * rng.randint(1, 6) + "bbbccd " for _ in range(versions)]
    return [
        {"truth": "a", "count": rng.randint(1, 5)} | {f"v{i}": rng.choice(own).strip() for i, own in enumerate(offers)}
        for _ in range(items)
    ]


def _test_results(rng, versions, items):
    return [
        {f"v{i}": rng.choice(["fail"] + 4 * ["pass"]) for i in range(versions)} | {"count": rng.randint(1, 9)}
        for _ in range(items)
    ]


def _profile(rng):
    common = {"probability": 0.9, "failure_rate": 1e-9, "execution_rate": 12}
    rare = {"probability": 0.1}
    rare |= rng.choice([{"execution_rate": 2}, {"run_time": rng.choice(TIME_LAWS)}])
    wearing_out = {"distribution": "weibull", "shape": 1.5, "scale": 300}
    rare |= rng.choice([{"failure_rate": 1e-6}, {"failure_rate": 0.01}, {"time_to_failure": wearing_out}])
    return [common, rare]


def _settings(rng, topics, modules):
    """The keys of a study besides its parts and choices."""
    keys = {"horizon": 40, "deadline": rng.choice([3, 4, 6, 9]) * len(modules), "resources": ["weight", "heat"]}
    if rng.random() < 0.1:
        keys |= {"time_unit": "h", "horizon": "2 d"}
    if "mission" not in topics or rng.random() < 0.5:
        keys["run_period"] = keys["deadline"] * rng.choice([1, 1, 2])
    if "availability" in topics:
        keys["costs"] = {"operation": rng.choice([0, 0.5]), "downtime": rng.choice([0, 0, 30, 500])}
    if "related faults" in topics:
        keys["related_faults"] = {name: rng.choice([0, 1e-7, 1e-2]) for name in ("pair", "all", "voter")}
    if "lanes" in topics:
        keys["lanes"] = {"coverage": rng.choice([0, 0.9, 0.9999, 1]), "related_in_simplex": rng.random() < 0.5}
    if "mission" in topics:
        keys |= {"mission_time": rng.choice([1e4, 1e9]), "profile": _profile(rng)}
    versions = max(len(module["versions"]) for module in modules)
    if "answers" in topics:
        keys["outcomes"] = {"rows": random_answers(rng, versions, 40), "truth": "truth"}
        keys["per_call"] = ["complexity", "weight"]
    elif "observed" in topics:
        keys["outcomes"] = _test_results(rng, versions, 20)
    return keys


def _choose(rng, topics):
    choose = {"versions": rng.choice([[1, 3], [1, 2, 3], [1, 2], [2, 4], [1, 3, 5], [3], None])}
    if rng.random() < 0.1:
        choose["mixing"] = False
    if "availability" in topics:
        choose["maintenance"] = rng.choice([[1], [2], [1, 2], [1, 3], [1, 2, 4]])
    if "lanes" in topics:
        return choose  # lanes vote by majority
    if rng.random() < 0.15:
        del choose["versions"]
        choose["architecture"] = rng.sample(["1oo1", "1oo2", "2oo2", "2oo3", "1oo3", "2oo4"], 3)
    else:
        choose["votes"] = rng.choice(["majority", "majority", "half", "all", [1], [1, 2], [1, 2, 3]])
    return choose


def _part(rng, table, name, topics, fixed_names=()):
    row = random_row(rng, table, name, topics)
    needed = [part for part in fixed_names if rng.random() < 0.25]
    if needed:
        row["depends_on"] = needed
    if "datasheets" in topics:
        return as_datasheet(rng, table, row)
    return row


def _hardware(rng, topics, most_rows, fixed_names):
    if not {"time", "lanes"} & topics and rng.random() < 0.7:
        return []
    rows = [_part(rng, "hardware", f"u{i}", topics, fixed_names) for i in range(rng.randint(1, most_rows))]
    for row in rows:
        row["max_count"] = 5 if "lanes" in topics else rng.randint(1, 2)
    if rng.random() < 0.15:
        rows[0]["min_count"] = 1
    return rows


def _size(module, study_choose, topics):
    own = module.get("choose", {})
    choose = study_choose | {key: value for key, value in own.items() if value is not None}
    if "votes" in own or own.get("versions"):
        choose.pop("architecture", None)
    return len(module_designs(module["versions"], module.get("hardware", []), choose, "lanes" in topics))


def _module(rng, topics, study_choose, fixed_names, wanted_size):
    """A module and its size. It gets one version after another, until it has about as many designs as wanted."""
    module = {"versions": []}
    hardware = _hardware(rng, topics, 3 if wanted_size > 100 else 2, fixed_names)
    if hardware:
        module["hardware"] = hardware
    if rng.random() < 0.25:
        module["choose"] = _choose(rng, topics)
    if hardware and "lanes" not in topics and rng.random() < 0.4:
        module.setdefault("choose", {})["hardware"] = rng.choice([[1, 2], [0, 1, 3], [2]])

    size = 0
    while size < wanted_size / 2 and len(module["versions"]) < MOST_ROWS:
        row = _part(rng, "versions", f"v{len(module['versions'])}", topics, fixed_names)
        row["max_count"] = rng.choice([1, 1, 1, 1, 2, 3])
        if rng.random() < 0.04:
            row |= rng.choice([{"min_count": 1}, {"min_count": 1}, {"max_count": 0}])
        module["versions"].append(row)
        size = _size(module, study_choose, topics)
    return module, size


def _modules(rng, topics, study_choose, fixed_names, count, most):
    """Modules with from a sixth of `most` to `most` designs between them, or None if this draw misses that."""
    modules, total_size = [], 1
    for index in range(count):
        if index != 1 or "twin modules" not in topics:
            wanted_size = (0.7 * most / total_size) ** (1 / (count - index))
            module, size = _module(rng, topics, study_choose, fixed_names, wanted_size)
        modules.append({"name": f"m{index}"} | copy.deepcopy(module))
        total_size *= size
        if not 0 < total_size <= most:
            return None
    return modules if total_size >= most / 6 else None


def _rules(rng, labels):
    """One or two rules on the rows with these labels."""
    rules = [{"at_most": rng.choice([1, 2, 2]), "per": "supplier"}]
    if len(labels) > 2:
        first, *others = rng.sample(labels, 3)
        rules += [
            {"at_least": 2, "distinct": "supplier"},
            {"never_together": [first, *others[: rng.randint(1, 2)]]},
            {"if": first, "then_one_of": others[: rng.randint(1, 2)]},
        ]
    return rng.sample(rules, rng.randint(1, min(2, len(rules))))


def _part_names(module):
    return [row["name"] for row in module["versions"] + module.get("hardware", [])]


def _add_rules(rng, keys):
    modules = keys["modules"]
    if len(modules) > 1 and rng.random() < 0.6:
        keys["rules"] = _rules(rng, [f"{module['name']}.{name}" for module in modules for name in _part_names(module)])
    else:
        module = rng.choice(modules)
        module["rules"] = _rules(rng, _part_names(module))


def _without_modules(keys):
    """A study of one module, written the plain way."""
    (module,) = keys.pop("modules")
    choose = keys["choose"]
    own = {key: value for key, value in module.pop("choose", {}).items() if value is not None}
    if "architecture" in own:
        choose = {key: value for key, value in choose.items() if key not in ("versions", "votes")}
    elif "votes" in own:
        choose = {key: value for key, value in choose.items() if key != "architecture"}
    del module["name"]
    return keys | module | {"choose": choose | own}


def _add_groups(modules):
    """Rows with a β join a few groups, within modules or across them. These draws leave all others as they are."""
    rng = Random(repr(modules))
    if rng.random() < 0.3:
        return
    shared = rng.choice([[], ["x"], ["x"], ["x", "y"]])
    for module in modules:
        names = [*shared, *shared, f"of {module['name']}", f"of {module['name']}", None]
        for row in module["versions"]:
            name = rng.choice(names)
            if name:
                row["common_cause_group"] = name
                row["common_cause"] = row.get("common_cause") or rng.choice([0, 0.02, 0.1, 0.3])


def catalogue(rng: Random, topics, module_count=None, structured=False, most=1500):
    """The keys of a study of at most `most` designs, with no objective and no requirement."""
    module_count = module_count or rng.choice([1, 1, 2, 3])
    fixed_count = rng.randint(1, 3) if "fixed parts" in topics else 0
    fixed = [_part(rng, "fixed", f"p{i}", topics) for i in range(fixed_count)]
    fixed_names = [row["name"] for row in fixed]

    modules = None
    while not modules:
        choose = _choose(rng, topics)
        modules = _modules(rng, topics, choose, fixed_names, module_count, most)

    if "common cause" in topics:
        _add_groups(modules)
    add_upkeep([fixed, *(module["versions"] for module in modules)], topics)

    keys = _settings(rng, topics, modules) | {"modules": modules, "choose": choose}
    if fixed:
        keys["fixed"] = fixed
    if "capacity" in topics:
        add_demand(beside(rng), keys)
    add_stated_availability(keys)
    add_failover(keys)
    if "rules" in topics:
        _add_rules(rng, keys)
    if structured:
        placed = [name for name in fixed_names if rng.random() < 0.6]
        keys["structure"] = random_structure(rng, [module["name"] for module in modules] + placed)
        add_left_out(keys)
    elif module_count == 1:
        return _without_modules(keys)
    return keys


def with_shared_tables(keys):
    """The same study, with the rows of its modules in the study's own tables."""
    keys = copy.deepcopy(keys)
    for table in ("versions", "hardware"):
        tables = {module["name"]: module.pop(table, []) for module in keys["modules"]}
        if all(rows == tables["m0"] for rows in tables.values()):
            keys[table] = tables["m0"] or None  # rows that name no module are on offer to all
        else:
            keys[table] = [row | {"module": name} for name, rows in tables.items() for row in rows]
    return keys
