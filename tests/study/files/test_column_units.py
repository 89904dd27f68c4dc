import pandas as pd
import pytest
from helpers import near
from support.clean_catalogue import written

import nvpopt


@pytest.mark.parametrize(
    ("header", "cell", "per_hour"),
    [
        ("Hazard rate (FIT)", "200", 2e-7),
        ("hazard_rate [1/d]", "2.4", 0.1),
        ("Hazard rate per million hours", "3", 3e-6),
        ("Hazard rate (/10^6 h)", "3", 3e-6),
        ("Hazard rate (h⁻¹)", "2 /d", 1 / 12),
        ("hazard_rate_per_year", "8760", 1),
        ("Hazard rate (1/mo)", "730", 1),
    ],
)
def test_a_unit_in_a_header_converts(header, cell, per_hour):
    for table in (written(f"name,{header}\na,{cell}\n"), pd.DataFrame({"name": ["a"], header: [cell]})):
        assert nvpopt.Study(versions=table, time_unit="h").value("versions.a.hazard_rate") == near(per_hour)
