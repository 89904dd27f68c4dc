"""A small study from files, and what its answer leaves unread."""

from pathlib import Path

import nvpopt

PARTS = "name,cost,mtbf,mttr,Stock\na,1,1000,1,7\nb,2,2000,1,0\n"
STUDY = "horizon: 100\nversions: parts.csv\nchoose: {votes: 1}\nsubject_to: [mean_unavailability <= 1e-4]\n"


def solved(cli, *options, study=STUDY, parts=PARTS, code=0, command="solve"):
    Path("study.yaml").write_text(study)
    Path("parts.csv").write_text(parts)
    return cli(command, "study.yaml", "--jobs", 1, *options, code=code)


def unread(**keys):
    return nvpopt.solve(nvpopt.Study(**keys)).to_dict()["unread"]


REPAIRED = {"mtbf": 100, "mttr": 1}
