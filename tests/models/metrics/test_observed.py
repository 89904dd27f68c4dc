"""The plurality voter and its early stop, against a voter that goes item by item."""

import json
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import config, error_of, figures, near
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from studies import random_answers

import nvpopt
from nvpopt.evaluators import plurality


def leaders(answers):
    return [*Counter(filter(None, answers)).most_common(2), (None, 0), (None, 0)][:2]


def verdict(answers, m):
    (answer, first), (_, second) = leaders(answers)
    return answer if first >= m and first > second else None


def calls_made(answers, m):
    for made in range(len(answers) + 1):
        ((_, first), (_, second)), left = leaders(answers[:made]), len(answers) - made
        if (first >= m and first > second + left) or first + left < m:
            break
    return made


@given(st.integers(0, 10**6))
def test_the_metrics_are_those_of_a_voter_that_goes_item_by_item(seed):
    rng = random.Random(seed)
    items = random_answers(rng, 6, 70)
    rows = [{"name": f"v{i}", "price": rng.choice([1, 2, 5]), "wait": rng.random(), "max_count": 2} for i in range(6)]
    used = sorted((row for row in rows for _ in range(rng.choice([0, 1, 1, 1, 2]))), key=lambda row: row["price"])
    used, sums = used or rows[:1], Counter()
    m = rng.randint(1, len(used))
    for item in items:
        answers = [item[row["name"]] for row in used]
        sums[{None: "undecided", "a": "right"}.get(verdict(answers, m), "wrong")] += item["count"]
        made = calls_made(answers, m)
        assert verdict(answers[:made], m) == verdict(answers, m)
        sums.update({key: item["count"] * sum(row[key] for row in used[:made]) for key in ("price", "wait")})
    design = {"versions": Counter(row["name"] for row in used), "votes": m}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plurality, "_MOST_KEPT_WORDS", 10**6 * (seed % 2))
        found = figures(design, versions=rows, outcomes={"rows": items, "truth": "truth"}, per_call=["price", "wait"])
    total, decided = sum(item["count"] for item in items), sums["right"] + sums["wrong"]
    names = "observed_reliability", "observed_wrong", "observed_undecided", "price_per_request", "wait_per_request"
    assert list(found[list(names)]) == near(
        [sums[key] / total for key in ("right", "wrong", "undecided", "price", "wait")]
    )
    if decided:
        upper = stats.binomtest(sums["wrong"], decided, alternative="less").proportion_ci().high
        assert [found.observed_risk, found.observed_risk_upper] == near([sums["wrong"] / decided, upper], 1e-7)
    else:
        assert np.isnan([found.observed_risk, found.observed_risk_upper]).all()


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_forgets_that_a_further_version_can_undo_a_wrong_plurality(seed):
    rng = random.Random(seed)
    study = nvpopt.Study(
        versions=[{"name": f"v{i}", "price": rng.random(), "max_count": rng.choice([1, 1, 3])} for i in range(8)],
        outcomes={"rows": random_answers(rng, 8, 4 + 10 * seed), "truth": "truth"},
        per_call="price",
        choose={"versions": "1..7", "votes": "1..7"},
    )
    for name in ("unreliability", "wrong", "undecided", "risk", "risk_upper"):
        assert nvpopt.check_bound(study, f"observed_{name}", designs=10, seed=seed) is None
    assert nvpopt.check_bound(study, "price_per_request", designs=10, seed=seed) is None


WIDE = pd.DataFrame(
    {
        "id": range(101, 111),
        "label": list("7781239945"),
        "A": list("7781239900"),
        "B": list("7 81230045"),
        "C": list("1781230005"),
    }
)
LONG = WIDE.melt(["id", "label"], var_name="model", value_name="prediction")


def vote_on(source, **options):
    study = nvpopt.Study(outcomes={"file": source, "truth": "label"} | options)
    found = nvpopt.evaluate(study, {"versions": dict.fromkeys("ABC", 1), "votes": 2})
    assert list(found.iloc[0][["observed_reliability", "observed_wrong", "observed_undecided"]]) == near([0.7, 0.3, 0])
    return " ".join(study.value("outcomes").notes)


def test_every_form_of_the_table_gives_the_same_vote():
    WIDE.to_csv("wide.csv", index=False)
    WIDE.to_excel("wide.xlsx", index=False)
    LONG.to_json("long.jsonl", orient="records", lines=True)
    LONG.to_json("long.json", orient="records", indent=1)
    LONG.rename(columns={"model": "who"}).to_csv("long.csv", index=False)
    nested = [
        {"id": row.id, "label": int(row.label), "answers": {"A": row.A, "B": row.B, "C": row.C}}
        for row in WIDE.itertuples()
    ]
    Path("nested.jsonl").write_text("\n".join(map(json.dumps, nested)))
    Path("runs").mkdir()
    for name in "ABC":
        own = [
            {"doc_id": i, "doc": {"q": "?"}, "label": t, "filtered_resps": [a]}
            for i, t, a in WIDE[["id", "label", name]].values
        ]
        Path(f"runs/{name}.jsonl").write_text("\n".join(map(json.dumps, own)))
    for source in (WIDE, "wide.csv", "wide.xlsx", "nested.jsonl"):
        assert "'id' looks like an ID" in vote_on(source)
    for source in (
        LONG,
        "long.jsonl",
        "long.json",
        "runs",
        "runs/*.jsonl",
        {name: f"runs/{name}.jsonl" for name in "ABC"},
    ):
        assert "each row is read as one answer" in vote_on(source)
    vote_on("long.csv", columns={"version": "who"})


def test_numbers_go_by_value_and_text_by_its_letters():
    Path("a.csv").write_text(
        "truth,A\n1,1.0\n1e3, 1000 \n0,-0\nParis,paris\nNew York,NewYork\n,x\nIt is so.,It is so.\n"
    )
    found = nvpopt.evaluate(nvpopt.Study(outcomes={"file": "a.csv", "truth": "truth"}), {"versions": {"A": 1}})
    assert found.observed_reliability.iloc[0] == near(4 / 6)
    assert "2 of the items, answers differ only in case, spacing or notation, such as 'Paris' and" in str(found.attrs)
    assert "1 of the items have no right answer" in str(found.attrs)


def test_bad_tables_are_refused_with_a_remedy():
    WIDE.to_csv("wide.csv", index=False)
    assert "truth: label" in error_of(nvpopt.Study, outcomes="wide.csv")
    assert "Did you mean 'label'" in error_of(nvpopt.Study, outcomes={"file": "wide.csv", "truth": "lable"})
    assert "second answer" in error_of(vote_on, pd.concat([LONG, LONG[:1]]))
    assert "another right answer" in error_of(vote_on, LONG.assign(label=range(30)))
    Path("a.jsonl").write_text('{"label": 1, "A": 1}\n{"label": 1, "A"\n')
    assert "a.jsonl:2: this is not valid JSON" in error_of(vote_on, "a.jsonl")
    assert "no column 'price'" in error_of(
        nvpopt.Study, outcomes={"file": "wide.csv", "truth": "label"}, per_call="price"
    )


def test_the_best_of_many_guessers_is_not_taken_for_a_good_one():
    seen, held_out = [], []
    for seed in range(6):
        answers = pd.DataFrame(np.random.default_rng(seed).integers(3, size=(150, 13))).add_prefix("v")
        keys = {"choose": {"versions": "1..3", "votes": 1}, "maximize": "observed_reliability"}
        best = nvpopt.solve(nvpopt.Study(outcomes={"file": answers, "truth": "v0"}, **keys), jobs=1).to_dict()[
            "designs"
        ][0]
        seen.append(best["metrics"]["observed_unreliability"])
        held_out.append(best["held_out"][0]["estimate"])
        test = best["held_out"][0]["against_single"][0]
        expected = stats.binomtest(test["only_design"], max(test["only_design"] + test["only_version"], 1)).pvalue
        assert test["p_value"] == near(expected) and (test["verdict"] == "unclear") == (expected >= 0.05)
    assert np.mean(seen) < 0.63 < np.mean(held_out)  # each is wrong on 2/3 at best


def test_each_point_of_a_front_is_held_out_and_the_saved_study_gives_it_again(cli):
    front = ["--set", "minimize=[price_per_request, observed_unreliability]", "--set", "subject_to=[]", "--jobs", 1]
    first = json.loads(cli("solve", config("ensemble"), *front, "--nines", 0, "--json", "--out", "out").stdout)[
        "designs"
    ]
    assert all(
        abs(each["held_out"][0]["estimate"] - each["metrics"]["observed_unreliability"]) < 0.02 for each in first
    )
    assert "held_out_unreliability" in Path("out/designs.csv").read_text("utf-8")
    again = nvpopt.solve(nvpopt.load("out/study.yaml"), folds=0)
    assert [each.design for each in again.designs] == [each["design"] for each in first]


def test_what_a_member_adds_is_known_when_only_named_architectures_are_allowed():
    answers = pd.DataFrame({"label": list("xxxx"), "A": list("xxxy"), "B": list("xxzx")})
    keys = {"choose": {"architecture": ["2oo2"]}, "maximize": "observed_reliability"}
    result = nvpopt.solve(nvpopt.Study(outcomes={"file": answers, "truth": "label"}, **keys), folds=0)
    members = result.to_dict()["designs"][0]["ensemble"][0]["members"]
    assert [member["without"]["observed_unreliability"] for member in members] == near([0.25, 0.25])
