import json

from helpers import config, voters, with_costs

import nvpopt

ROWS = with_costs(voters(0.1, 0.02, 0.01), 1, 2, 4)


def test_uncertainty_ranks_the_inputs_and_simulate_checks_the_optimum_too(cli):
    found = json.loads(
        cli("uncertainty", config("flight-control"), "--design", "today", "--samples", 128, "--json").stdout
    )
    effects = {
        each["input"].split(".")[1]: each["correlation"] for each in found["influence"] if "service" in each["metric"]
    }
    assert set(list(effects)[:3]) == {"inhouse", "contractor", "legacy"} and abs(effects["formal"]) < 0.2
    study = nvpopt.Study(versions=ROWS, minimize="unreliability", designs={"today": {"versions": {"a": 1}}})
    assert set(nvpopt.simulate(study, samples=500, jobs=1).name) == {"today", "best"}
