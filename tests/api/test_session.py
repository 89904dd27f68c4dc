import json

from helpers import config


def test_a_stopped_search_goes_on_from_its_best_design(cli):
    search = "solve", config("xie-2014"), "--json", "--nines", 0, "--out", "out", "--solver", "genetic"
    best, again = json.loads(cli(*search).stdout), cli(*search, "--evaluations", 1)
    assert "Going on from" in again.stderr
    assert json.loads(again.stdout)["designs"][0]["design"] == best["designs"][0]["design"]
