"""A page as terminal text."""

from nvpopt.report.formatting.blocks import Chart, Figure, Section, Text
from nvpopt.report.render.terminal import show


def test_markup_and_control_characters_are_only_shown_and_charts_are_left_out(capsys):
    shown = Section("Title", [Text("[red]`key`\x1b[2J"), Figure(Chart.COSTS)])
    show(None, [shown, Section("Long", [Text("for the report")], in_terminal=False)])
    assert capsys.readouterr().out == "Title\n[red]key\N{REPLACEMENT CHARACTER}[2J\n"
