"""What only large studies reach."""

import json

import numpy as np
from helpers import config

import nvpopt


def test_a_stopped_search_goes_on_from_its_best_design(cli):
    search = "solve", config("xie-2014"), "--json", "--nines", 0, "--out", "out", "--solver", "genetic"
    best, again = json.loads(cli(*search).stdout), cli(*search, "--evaluations", 1)
    assert "Going on from" in again.stderr
    assert json.loads(again.stdout)["designs"][0]["design"] == best["designs"][0]["design"]


def test_check_says_when_a_proof_is_known_to_be_hard(cli):
    assert "may take long" not in cli("check", config("tiers-in-zones")).stdout
    text = cli(
        "check", config("tiers-in-zones"), "--set", "maximize=mean_unavailability", "--set", "choose.maintenance=1..9"
    ).stdout
    assert "may take long: mean_unavailability has no bound" in " ".join(text.split())


def test_samples_in_one_batch_equal_samples_one_by_one():
    laws = {"costs.downtime": {"distribution": "uniform", "low": 5, "high": 20}}
    study = nvpopt.load(config("flight-control"))
    laws |= {path: law.data() for path, law in study._core.spec.uncertain.items()}
    apart = laws | {"deadline": {"distribution": "constant", "value": study.value("deadline")}}
    laws |= {"versions.formal.cost": {"distribution": "constant", "value": study.value("versions.formal.cost")}}
    together, one_by_one = (
        nvpopt.uncertainty(study.replace({"uncertain": own}), "today", samples=12, jobs=1) for own in (laws, apart)
    )
    columns = ["mean", "low", "high", "probability_feasible"]
    np.testing.assert_allclose(together[columns], one_by_one[columns], rtol=1e-8)
