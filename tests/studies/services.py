"""Stated availabilities, failover times and modules that may be left out. Their draws change no other."""

from random import Random

from .structures import works

_RATE_COLUMNS = ("hazard_rate", "mtbf")


def _versions(keys):
    return [row for module in keys["modules"] for row in module["versions"]]


def _has_rate(row):
    return any(column in row for column in (*_RATE_COLUMNS, "dangerous_rate", "weibull_shape"))


def add_stated_availability(keys, share_of_studies=0.12):
    """To every row that has no rate, and in place of the rate of some others."""
    rng = Random(f"availability {keys}")
    if rng.random() >= share_of_studies:
        return
    for row in _versions(keys):
        if not {"dangerous_rate", "weibull_shape"} & row.keys() and (not _has_rate(row) or rng.random() < 0.5):
            for column in _RATE_COLUMNS:
                row.pop(column, None)
            row["availability"] = rng.choice([0.9, 0.98, 0.995, 0.9999, 1])


def add_failover(keys, share_of_studies=0.4):
    """Some times are longer than the repairs, so that a spare does harm."""
    rng = Random(f"failover {keys}")
    if rng.random() >= share_of_studies:
        return
    times = rng.choice([[0.01, 0.02], [None, 0, 0.1, 0.5], [0.3, 1, 4]])
    for row in [*_versions(keys), *keys.get("fixed", [])]:
        time = rng.choice(times)
        if _has_rate(row) and time is not None:
            row["failover_time"] = time


def add_left_out(keys, share_of_studies=0.6):
    """Some of the modules that the structure can do without."""
    rng = Random(f"left out {keys}")
    if rng.random() >= share_of_studies:
        return
    blocks = {block["name"] for block in [*keys["modules"], *keys.get("fixed", [])]}
    for module in keys["modules"]:
        own = {key: value for key, value in module.get("choose", {}).items() if value is not None}
        sizes = own.get("versions") or keys["choose"].get("versions")
        can_be_spared = works(keys["structure"], blocks - {module["name"]})
        if sizes and "architecture" not in own and can_be_spared and rng.random() < 0.8:
            module["choose"] = own | {"versions": [0, *sizes]}
