import pytest
from helpers import error_of, near
from table_files import column, csv_file, unread

import nvpopt


@pytest.mark.parametrize("header", ["MTBF (shifts)", "MTBF / shifts", "MTBF in shifts"])
def test_a_unit_that_is_not_understood_never_stands_as_hours(header):
    parts = csv_file(f"name,{header}", "a,12")
    assert "shifts', which is not understood" in error_of(nvpopt.Study, versions=parts, time_unit="h")
    assert unread(parts) == [("unit", 1, header)]
    in_shifts = nvpopt.Study(versions=parts)
    assert "not understood" in error_of(in_shifts.replace, {"time_unit": "h", "versions.a.cost": 1})


@pytest.mark.parametrize(
    "unit",
    [
        *("Schichten", "workdays", "yaers", "FH", "EFH", "km", "flight cycles", "per lap", "laps", "年", "dagen"),
        *("shifts, Siemens", "years Siemens", "h, d"),
    ],
)
def test_whatever_might_be_a_unit_is_refused(unit):
    parts = csv_file(f'name,"MTBF ({unit})"', "a,12")
    assert "which is not understood" in error_of(nvpopt.Study, versions=parts, time_unit="h")


@pytest.mark.parametrize(
    ("remark", "in_hours"),
    [
        *((text, 12) for text in ("Siemens", "ABB", "per Siemens", "from the catalogue", "on site", "spec", "max")),
        ("h, Siemens", 12),
        ("d; Endress+Hauser", 12 * 24),
    ],
)
def test_a_remark_that_is_plainly_no_unit_changes_no_value_and_is_named(remark, in_hours):
    header = f"MTBF ({remark})"
    parts = csv_file(f'name,"{header}"', "a,12")
    assert column("mtbf", parts, time_unit="h") == near([in_hours])
    assert unread(parts) == [("unit", 1, header)]
