import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
from helpers import near, voters, with_costs


def test_the_first_paragraph_says_that_held_out_tests_miss_the_requirement(cli):
    # Of many equal versions, the one that fails least on these tests was lucky.
    failed = np.random.default_rng(3).random((400, 40)) < 0.05
    pd.DataFrame(np.where(failed, "fail", "pass")).add_prefix("v").to_csv("outcomes.csv", index=False)
    Path("study.yaml").write_text(
        "outcomes: outcomes.csv\nchoose: {versions: 1}\nminimize: observed_unreliability\n"
        "subject_to: [observed_unreliability <= 0.035]\n"
    )
    first = " ".join(cli("solve", "study.yaml").stdout.split("\n\n")[0].split())
    assert re.search(r"On held-out tests it fails with 0\.0[4-9].*MISSES observed_unreliability <= 0.035", first)
    assert "no held-out estimate" in " ".join(cli("solve", "study.yaml", "--folds", 0).stdout.split())


ROWS = with_costs(voters(0.1, 0.02, 0.01), 1, 2, 4)


def said(result):
    return " ".join(result.stdout.split())


def test_the_first_screen_says_what_to_change_what_it_costs_and_how_sure_that_is(cli):
    study = {"versions": ROWS, "minimize": "total_cost", "subject_to": "unreliability <= 0.004", "currency": "EUR"}
    study["designs"] = {"today": {"versions": {"a": 1}}}
    study["uncertain"] = {"versions.a.failure_probability": {"distribution": "uniform", "low": 0, "high": 0.4}}
    Path("study.json").write_text(json.dumps(study))
    text = said(cli("solve", "study.json"))
    assert "From 'today': add b and c; vote 2-of-3." in text and "Total cost 1 EUR 7 EUR +6 EUR" in text
    assert "0.1 MISSED 0.00316 31.6× better" in text
    share = json.loads(cli("solve", "study.json", "--json").stdout)["designs"][0]["under_uncertainty"]["share"]
    assert share == near((0.004 - 0.0002) / 0.0296 / 0.4, 0.02)  # the vote fails with 0.0296·q + 0.0002
    assert "in 32% (26 to 39%) of 256 samples" in text
