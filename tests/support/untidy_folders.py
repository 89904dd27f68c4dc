"""Folders of recorded answers and test reports."""

import json

import nvpopt

REPORT = '<testsuite><testcase name="t1"/><testcase name="t2"><failure/></testcase></testsuite>'


def answers(*given):
    records = [{"id": number, "answer": answer, "label": "x"} for number, answer in enumerate(given)]
    return "\n".join(map(json.dumps, records))


def versions_and_notes(**outcomes):
    """The versions, and the warnings."""
    recorded = nvpopt.Study(outcomes=outcomes).value("outcomes")
    return recorded.versions, " ".join(recorded.notes)
