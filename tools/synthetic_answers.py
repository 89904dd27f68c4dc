"""Write the synthetic answers of configs/ensemble: eight made-up classifiers on 2,000 items of six classes.

Items differ in difficulty, and each has one tempting wrong class. Models of one family share their weak spots.
"""

import csv
from pathlib import Path

import numpy as np

MODELS = {  # skill, family
    "tiny-a": (1.0, 0),
    "tiny-b": (1.1, 1),
    "small-a": (1.5, 0),
    "small-c": (1.5, 2),
    "medium-b": (1.9, 1),
    "medium-c": (1.8, 2),
    "large-a": (2.3, 0),
    "large-b": (2.4, 1),
}
ITEMS, CLASSES = 2000, "ABCDEF"

rng = np.random.default_rng(7)
truth = rng.integers(len(CLASSES), size=ITEMS)
tempting = (truth + rng.integers(1, len(CLASSES), ITEMS)) % len(CLASSES)
difficulty, weak_spots = 0.7 * rng.normal(size=ITEMS), 0.6 * rng.normal(size=(3, ITEMS))
columns = [truth]
for skill, family in MODELS.values():
    slip = (truth + rng.integers(1, len(CLASSES), ITEMS)) % len(CLASSES)
    right = skill > difficulty + weak_spots[family] + rng.normal(size=ITEMS)
    columns.append(np.where(right, truth, np.where(rng.random(ITEMS) < 0.35, tempting, slip)))

with (Path(__file__).parents[1] / "configs" / "ensemble" / "synthetic-answers.csv").open("w", newline="") as file:
    rows = ([CLASSES[answer] for answer in item] for item in np.transpose(columns))
    csv.writer(file, lineterminator="\n").writerows([["label", *MODELS], *rows])
