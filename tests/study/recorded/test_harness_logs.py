"""The logs of lm-eval and Inspect, for answers and for pass or fail."""

import json
from pathlib import Path

import pytest
from helpers import error_of
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from recorded_files import recorded, right, said, unread, write, write_lines

import nvpopt
from nvpopt.study.recorded.reading import options_for_logs

FOR_BOTH_USES = pytest.mark.parametrize("options", [{"truth": "target"}, {}], ids=["answers", "results"])


def sample(number, answer, target="A", **more):
    record = {"doc_id": number, "target": target, "resps": [[answer]], "filtered_resps": [answer], "filter": "none"}
    return record | {"metrics": ["exact_match"], "exact_match": float(answer == target)} | more


def lm_eval(model, task, samples, day=1, root="logs"):
    if isinstance(samples, str):
        samples = [sample(number, answer) for number, answer in enumerate(samples)]
    write(f"{root}/{model}/results_2026-01-0{day}T10-00-00.000000.json", '{\n"results": {}}')
    return write_lines(f"{root}/{model}/samples_{task}_2026-01-0{day}T10-00-00.000000.jsonl", samples)


def scored(number, answer, grade=None, epoch=1):
    score = {"value": grade or ("C" if answer == "A" else "I"), "answer": answer}
    return {"id": number, "epoch": epoch, "target": "A", "scores": {"choice": score}}


def inspect(model, task, samples, root="logs"):
    if isinstance(samples, str):
        samples = [scored(number, answer) for number, answer in enumerate(samples)]
    log = {"version": 2, "status": "success", "eval": {"task": task, "model": f"lab/{model}"}, "samples": samples}
    return write(f"{root}/2026-01-01_{task}_{model}.json", json.dumps(log, indent=1))


@settings(max_examples=10, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.text("ABC", min_size=5, max_size=5), min_size=3, max_size=3))
def test_logs_give_the_patterns_of_the_plain_table(rows):
    answers = {model: "A" + row for model, row in zip("xyz", rows, strict=True)}
    items = [{"label": "A"} | {model: row[item] for model, row in answers.items()} for item in range(6)]
    plain = recorded(items, truth="label")
    for harness, root in ((lm_eval, "first"), (inspect, "second")):
        for model, row in answers.items():
            harness(model, "art", row[:2], root=root)
            harness(model, "law", row[2:], root=root)
        read = recorded(root, truth="target")
        assert (read.answers.tolist(), read.counts.tolist()) == (plain.answers.tolist(), plain.counts.tolist())
        assert list(right(recorded(root)).values()) == [row.count("A") for row in answers.values()]
        assert "left out" not in said(read)


@FOR_BOTH_USES
@pytest.mark.parametrize("file", ["logs", "logs/*", "logs/**/*.jsonl", {"x": "logs/x", "y": "logs/y/*.jsonl"}])
def test_a_subject_is_never_taken_for_a_model(file, options):
    for model, art, law in (("x", "AB", "AAB"), ("y", "BB", "ABC")):
        lm_eval(model, "art", art)
        lm_eval(model, "law", law)
    assert right(recorded(file, **options)) == {"x": 3, "y": 1}
    assert right(recorded("logs/x", **options)) == {"x": 3}


@FOR_BOTH_USES
def test_filters_and_epochs_must_be_chosen(options):
    runs = [sample(0, "B", filter="strict"), sample(1, "A", filter="strict")]
    lm_eval("x", "sums", [*runs, sample(0, "A", filter="loose"), sample(1, "A", filter="loose")])
    lm_eval("x", "art", "A")
    assert "where: {filter: strict}" in error_of(recorded, "logs", **options)
    assert options_for_logs(Path("logs")) == {"truth": "target", "where": {"filter": ["none", "strict"]}}
    assert right(recorded("logs", where={"filter": ["none", "strict"]}, **options)) == {"x": 2}
    assert "so the file is left out. It has none" in said(recorded("logs", where={"filter": "loose"}, **options))
    assert "no row matches 'where'" in error_of(recorded, "logs", where={"filter": "other"}, **options)

    file = inspect("x", "art", [scored(0, "B"), scored(0, "A", epoch=2)], root="more")
    assert "where: {epoch: 1}" in error_of(recorded, file, **options)
    assert right(recorded(file, where={"epoch": 2}, **options)) == {"lab/x": 1}


@FOR_BOTH_USES
def test_of_two_runs_the_later_counts_and_the_other_is_unread(options):
    earlier = lm_eval("x", "art", "AB", day=1)
    lm_eval("x", "art", "AA", day=2)
    outcomes = recorded("logs", **options)
    assert (right(outcomes), unread(outcomes)) == ({"x": 2}, [("row", Path(earlier).name)])


def test_the_harness_s_score_decides_what_is_right():
    lm_eval("x", "sums", [sample(0, "18", "6 times 3 #### 18", exact_match=1), sample(1, "07", "7", exact_match=0)])
    outcomes = recorded("logs", truth="target")
    assert right(outcomes) == {"x": 1}
    assert "the score of 2 answer(s) differs" in said(outcomes)
    assert outcomes.failed.tolist() == [[False], [True]]


def test_the_likeliest_choice_is_the_answer():
    for model, likeliest in (("x", 0), ("y", 2), ("z", 2), ("zz", 1)):
        pairs = [["-1.0" if choice == likeliest else "-10.5", "False"] for choice in range(3)]
        record = {"doc_id": 0, "target": "0", "filtered_resps": pairs, "metrics": ["acc", "acc_norm"]}
        lm_eval(model, "art", [record | {"acc": float(likeliest == 0), "acc_norm": 1.0}])
    outcomes = recorded("logs", truth="target")
    assert list(outcomes.rows())[1] == ["1", "right", "right", "wrong 1", "wrong 1", "wrong 2"]
    assert "To go by acc_norm" in said(outcomes)
    assert set(right(recorded("logs", columns={"result": "acc_norm"})).values()) == {1}
    assert "not the answer" in error_of(recorded, "logs", truth="target", columns={"result": "acc_norm"})


def test_part_of_the_marks_is_a_failure_and_a_sample_without_a_score_a_gap():
    inspect("x", "art", [scored(0, "A"), scored(1, "A", "P"), {"id": 2, "target": "A", "error": {"message": "down"}}])
    outcomes = recorded("logs")
    assert (right(outcomes), outcomes.counts.sum()) == ({"lab/x": 1}, 2)
    assert "part of the marks" in said(outcomes) and "lack a result" in said(outcomes)


def test_logs_that_cannot_be_used_are_refused_with_a_remedy():
    lm_eval("x", "text", [{"doc_id": 0, "metrics": ["perplexity"], "perplexity": -4.2}])
    assert "'-4.2', which is no pass or fail" in error_of(recorded, "logs")
    cut_short = Path(inspect("x", "art", "AB"))
    assert "name the folder of one harness" in error_of(recorded, "logs/**/*.json*")
    cut_short.write_text(cut_short.read_text()[:-20])
    assert "not valid JSON" in error_of(recorded, str(cut_short))
    assert "inspect log convert" in error_of(recorded, write("packed/a.eval", "PK"))


def test_fit_reads_logs_too():
    inspect("x", "art", "AABB")
    inspect("y", "art", "ABAB")
    assert options_for_logs(Path("logs")) == {"truth": "target"}
    write("plain.csv", "lab/x,lab/y\npass,pass\npass,fail\nfail,pass\nfail,fail")
    assert nvpopt.fit_coincidences("logs").attrs["study"] == nvpopt.fit_coincidences("plain.csv").attrs["study"]
