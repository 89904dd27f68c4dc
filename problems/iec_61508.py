"""PFDavg of like channels, exactly and by the simplified formulas of IEC 61508-6, annex B."""

import pandas as pd

import nvpopt

TEST, REPAIR, YEARS = 8760, 8, 10


def simplified(m: int, n: int, hidden: float, revealed: float, beta: float) -> float:
    """PFDavg, with the same β for both kinds of failure."""
    rate = hidden + revealed
    channel, group = (hidden / rate * TEST / share + REPAIR for share in (2, 3))
    if m == n:
        return n * rate * channel
    common = beta * (revealed * REPAIR + hidden * (TEST / 2 + REPAIR))
    return n * (n - 1) * ((1 - beta) * rate) ** 2 * channel * group + common


def exact(m: int, n: int, hidden: float, revealed: float, beta: float) -> float:
    row = {"name": "a", "hidden_rate": hidden, "hazard_rate": revealed, "common_cause": beta, "max_count": n}
    study = nvpopt.Study(versions=[row | {"mttr": REPAIR, "test_interval": TEST}], horizon=YEARS * TEST)
    return nvpopt.evaluate(study, {"versions": {"a": n}, "votes": m}).pfd_avg.iloc[0]


CASES = [
    (1, 1, 5e-7, 0, 0),
    (1, 2, 5e-7, 0, 0.02),
    (2, 3, 5e-7, 0, 0.02),
    (2, 2, 2e-7, 3e-7, 0),
    (2, 2, 2e-7, 3e-7, 0.1),
    (1, 2, 5e-6, 0, 0.02),
    (1, 1, 2.5e-5, 0, 0),
    (2, 3, 2.5e-5, 0, 0.02),
]
table = pd.DataFrame(
    [(f"{m}oo{n}", *rest, simplified(m, n, *rest), exact(m, n, *rest)) for m, n, *rest in CASES],
    columns=["vote", "λDU", "λDD", "β", "formula", "exact"],
)
table["formula over exact"] = table.formula / table.exact
print(table.to_string(index=False, float_format="{:.4g}".format))
