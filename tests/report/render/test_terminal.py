"""A page as terminal text."""

from nvpopt.report.formatting.blocks import Chart, Figure, Section, Text
from nvpopt.report.render.terminal import show


def test_markup_and_control_characters_are_only_shown_and_charts_are_left_out(capsys):
    shown = Section("Title", [Text("[red]`key`\x1b[2J"), Figure(Chart.COSTS)])
    show(None, [shown, Section("Pictures", [Figure(Chart.FRONT)])])
    assert capsys.readouterr().out == "Title\n[red]key\N{REPLACEMENT CHARACTER}[2J\n"


def test_a_detail_is_named_and_printed_only_on_request(capsys):
    sections = [Section("", [Text("The answer.")]), Section("Runners-up", [Text("Others.")], is_detail=True)]
    show(None, sections)
    assert capsys.readouterr().out == "The answer.\n\n--details adds: Runners-up.\n"
    show(None, sections, details=True)
    assert capsys.readouterr().out == "The answer.\n\nRunners-up\nOthers.\n"
