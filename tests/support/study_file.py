"""A small study as a file."""

from pathlib import Path

import nvpopt

STUDY = """\
time_unit: h
horizon: 5 d
versions:
  - {name: v1.2, cost: 100, hazard_rate: 200 FIT, repair_rate: 2 /min, faults: 3}
  - {name: B, cost: 100, hazard_rate: 1e-5, repair_rate: 1, faults: 3}
minimise: total_cost
subject_to:
  - min_availability ≥ 99.9 %
  - downtime <= 30 s
"""


def loaded(text, settings=()):
    Path("study.yaml").write_text(text, encoding="utf-8")
    return nvpopt.load("study.yaml", settings)
