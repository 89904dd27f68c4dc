"""Random systems with failover."""

import copy
import random

from every_state import hazard_of, random_structured_system, random_system
from studies.structures import works


def random_service(seed):
    """A random system, in which some rows have an SLA, some a failover time, and a module may be left out."""
    rng = random.Random(f"service {seed}")
    keys = copy.deepcopy(random_structured_system(seed) if seed % 2 else random_system(seed))
    share_with_sla = rng.choice([0, 0.5])
    for module in keys["modules"]:
        module["versions"] = copy.deepcopy(module["versions"])  # two modules may share the list
        for row in module["versions"]:
            if rng.random() < share_with_sla:
                for column in ("mtbf", "mttr", "faults", "hazard_factor", "repair_factor"):
                    row.pop(column, None)
                row["availability"] = rng.choice([0.7, 0.98])
            else:
                row["failover_time"] = rng.choice([0, 0.2, 3])
    for row in keys.get("fixed", []):
        if hazard_of(row):
            row["failover_time"] = rng.choice([0, 0.5])

    design = keys["designs"]["it"]["modules"]
    blocks = {*design, *(row["name"] for row in keys.get("fixed", []))}
    dispensable = [name for name in design if "structure" in keys and works(keys["structure"], blocks - {name})]
    if dispensable and rng.random() < 0.7:
        design[rng.choice(dispensable)] = {"versions": {}, "hardware": {}, "maintenance": {}, "votes": 1}
    return keys
