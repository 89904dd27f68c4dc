"""Small random studies of all that the schema accepts, and their answers by plain enumeration.

    study = random_study(seed, "series")
    assert same_points(scores_of(nvpopt.solve(study)), enumerated(study))

| to add            | edit                                   |
| ----------------- | -------------------------------------- |
| a column          | one line of `COLUMNS` in columns.py    |
| wear, or a test   | `add_upkeep` in upkeep.py              |
| a key of a study  | `_settings` in catalogues.py           |
| a model's metrics | `GROUPS` in questions.py               |
| a plug-in metric  | `QUANTITIES` in plugins.py             |
| a family          | `FAMILIES` in families.py              |

Any such edit changes what each seed draws. So a test that needs one particular study must spell it out.
"""

from .catalogues import catalogue, random_answers, random_topics
from .columns import version
from .families import FAMILIES, random_keys, random_study
from .large import large_study
from .oracle import covers, enumerated, every_design, same_points, scores_of

__all__ = [
    "FAMILIES",
    "catalogue",
    "covers",
    "enumerated",
    "every_design",
    "large_study",
    "random_answers",
    "random_keys",
    "random_study",
    "random_topics",
    "same_points",
    "scores_of",
    "version",
]
