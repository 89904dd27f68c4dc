from helpers import near

from nvpopt.study.catalogue.datasheets import as_read, disagreements
from nvpopt.study.schema.spec import Hardware, Version


def test_mean_times_give_rates_and_an_availability():
    version = as_read(Version(name="a", mtbf=400, mttr=8), ())
    assert [version.hazard_rate, version.repair_rate] == near([0.0025, 0.125])
    assert float(as_read(Hardware(name="a", mtbf=392, mttr=8), ()).availability) == near(0.98)


def test_the_coverage_parts_a_dangerous_rate():
    row = as_read(Version(name="a", dangerous_rate=1e-6, diagnostic_coverage="90%"), ())
    assert [row.hazard_rate, row.hidden_rate] == near([9e-7, 1e-7])


def test_a_stated_rate_holds_against_its_mean_time():
    row = Version(name="a", mtbf=400, hazard_rate=0.01)
    assert as_read(row, ()).hazard_rate == 0.01
    assert ["makes it 0.0025" in text for text in disagreements(row, ())] == [True]
