import json
from pathlib import Path

import pytest
from support.first_studies import first_study

import nvpopt


@pytest.mark.parametrize(
    "table",
    [
        "id,label,a,b,c\nq1,X,X,X,Y\nq2,Y,Y,X,Y\nq3,Z,X,Z,Z\nq4,X,X,X,X\n",
        "test,a,b,c\nt1,pass,pass,fail\nt2,pass,fail,pass\nt3,fail,pass,pass\nt4,pass,pass,pass\n",
    ],
)
def test_a_table_of_answers_or_verdicts_gives_the_front_of_size_and_share_missed(cli, table):
    front = nvpopt.solve(first_study(cli, table)).to_frame()
    assert front[["version_count", "observed_unreliability"]].to_numpy().tolist() == [[1, 0.25], [3, 0]]


def test_a_folder_of_logs_gives_the_front_and_stays_where_it_is(cli):
    for model, answers in {"a": "XYXX", "b": "XXZX", "c": "YYZX"}.items():
        samples = [
            {
                "doc_id": item,
                "target": truth,
                "filtered_resps": [answer],
                "filter": name,
                "exact_match": answer == truth,
            }
            | {"doc": {}, "resps": [[answer]], "metrics": ["exact_match"]}
            for name in ("strict", "loose")
            for item, (truth, answer) in enumerate(zip("XYZX", answers, strict=True))
        ]
        Path("logs", model).mkdir(parents=True)
        Path("logs", model, "samples_quiz_2026-01-05T10-00-00.0.jsonl").write_text("\n".join(map(json.dumps, samples)))
    assert "nvpopt init logs" in cli("solve", "logs", code=2).stderr
    assert "outside logs" in cli("init", "logs", "logs/study", code=2).stderr
    cli("init", "logs")
    assert [path.name for path in Path("logs-study").iterdir()] == ["study.yaml"]
    front = nvpopt.solve(nvpopt.load("logs-study/study.yaml")).to_frame()
    assert front[["version_count", "observed_unreliability"]].to_numpy().tolist() == [[1, 0.25], [3, 0]]


def test_an_answer_key_is_the_truth(cli):
    study = first_study(cli, "Answer key,x,y\nA,A,B\nB,A,B\n", "answers.csv")
    assert study.value("outcomes").versions == ("x", "y")
