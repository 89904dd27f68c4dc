"""A small catalogue, with a rule of each kind."""

import nvpopt

PARTS = [
    {
        "name": name,
        "cost": 2**number,
        "failure_probability": 0.01,
        "supplier": supplier,
        "language": language,
        "max_count": 2,
    }
    for number, (name, supplier, language) in enumerate(
        zip("abcde", "XXYZW", ["C", "Ada", "C", "C", "Rust"], strict=True)
    )
]
BY_NAME = {row["name"]: row for row in PARTS}
RULES = [
    ({"at_most": 1, "per": "supplier"}, lambda used: len({BY_NAME[name]["supplier"] for name in used}) == len(used)),
    ({"at_least": 2, "distinct": "language"}, lambda used: len({BY_NAME[name]["language"] for name in used}) > 1),
    ({"never_together": ["a", "b", "c"]}, lambda used: len(set(used) & set("abc")) < 2),
    ({"if": "a", "then_one_of": ["d", "e"]}, lambda used: "a" not in used or bool(set(used) & set("de"))),
]


def study_with(rules):
    return nvpopt.Study(versions=PARTS, choose={"versions": 3}, rules=rules)
