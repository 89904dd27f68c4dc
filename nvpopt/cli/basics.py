"""solve, evaluate, check, export, init, metrics and report."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from .common import (
    Json,
    Named,
    Plugins,
    Run,
    app,
    guarded,
    load_plugins,
    option,
    study_command,
)


@study_command()
def solve(
    run: Run,
    nines: Annotated[int | None, option(metavar="N", help="Price N further nines: 3, or 0 with --json alone.")] = None,
    folds: Annotated[int, option(metavar="N", help="For cross-validation on recorded tests; 0 for none.")] = 5,
) -> None:
    """Find the best design, or the Pareto front."""
    from ..analysis.solve import prices, solving
    from ..api.session import Session

    if nines is None:
        is_json_alone = run.as_json and run.out is None
        nines = 0 if is_json_alone else prices.NINES
    Session(**run.options).run(
        run.load(),
        "solve",
        lambda problem, runner: solving.solved(solving.solve(problem, runner, folds=folds), nines, runner),
    )


@study_command(solves=False)
def evaluate(run: Run, design: Named = None) -> None:
    """Show every available metric of the study's named designs."""
    from ..analysis.solve import solving
    from ..api.session import Session

    Session(**run.options).run(run.load(), None, lambda problem, _: solving.evaluate(problem, design))


@study_command(solves=False)
def check(run: Run) -> None:
    """Validate a study; show its size and its available metrics."""
    from ..analysis.solve import solving
    from ..api.session import Session

    Session(**run.options).run(run.load(), None, solving.check)


@study_command()
def export(
    run: Run,
    design: Annotated[
        str | None, option(metavar="NAME", help="One of the study's designs. By default the optimum.")
    ] = None,
    metric: Annotated[
        str | None, option(metavar="NAME", help="The figure of the top event. By default the study's.")
    ] = None,
) -> None:
    """Print a design as an Open-PSA fault tree, for a check in another tool."""
    from ..analysis.export import exporting
    from ..api.session import Session
    from ..study.errors import InputError

    if run.out and run.out.suffix.lower() == ".xml":
        raise InputError(f"--out names a folder. For the tree alone, write: nvpopt export {run.file} > {run.out}")
    Session(**run.options).run(
        run.load(), "export", lambda problem, runner: exporting.export(problem, design, metric, runner)
    )


@app.command()
def init(
    example: Annotated[
        str | None,
        typer.Argument(metavar="[EXAMPLE|FILE]", help="Or a folder of evaluation logs. Leave it out to list examples."),
    ] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="By default, named after that.")] = None,
    sheet: Annotated[str | None, option(metavar="NAME", help="The sheet of a workbook that holds the table.")] = None,
    as_json: Json = False,
) -> None:
    """Write a first study for your own table or logs, or copy out a shipped one."""
    with guarded():
        from ..study import examples

        if example is None:
            _list_examples(examples.summaries(), as_json)
        elif example not in examples.summaries() and _names_a_path(example):
            _start_from(Path(example), folder, sheet, as_json)
        else:
            study = examples.copy_out(example, folder or Path(example))
            if as_json:
                print(json.dumps({"study": str(study)}))
            else:
                print(f"Wrote {study}. Next: nvpopt check {study}")


def _list_examples(summaries: dict[str, str], as_json: bool) -> None:
    from ..report.formatting.blocks import Section, Table, Text
    from ..report.render import terminal

    if as_json:
        print(json.dumps({"examples": summaries}, indent=2))
        return
    blocks = (
        Table(["Example", "What it shows"], list(summaries.items())),
        Text("Copy one out with: nvpopt init EXAMPLE DIR"),
        Text("Or start from your own workbook, CSV or folder of evaluation logs: nvpopt init FILE DIR"),
    )
    terminal.show(None, [Section("", list(blocks))])


def _names_a_path(word: str) -> bool:
    """Any other word is taken for a misspelt example."""
    return os.path.exists(word) or any(mark in word for mark in "./\\")


def _start_from(source: Path, folder: Path | None, sheet: str | None, as_json: bool) -> None:
    """Write a first study and show it, since its guesses are there to be checked."""
    from ..analysis.start.first_study import write_first_study
    from ..report.render.terminal import inert
    from ..study.errors import in_shell

    folder = folder or Path(f"{source.resolve().stem}-study")
    study = write_first_study(source, folder, sheet)
    if as_json:
        print(json.dumps({"study": str(study)}))
        return
    for line in study.read_text("utf-8").splitlines():
        print(f"    {inert(line)}".rstrip())
    print()
    print(inert(f"Wrote {study}. Next: nvpopt solve {in_shell(study)} --out {in_shell(folder / 'results')}"))


@app.command()
def metrics(as_json: Json = False, plugins: Plugins = None) -> None:
    """List the metrics, and the data that each needs."""
    with guarded():
        from ..models.registry import metric_groups, metric_table
        from ..report.formatting.blocks import Section, Table
        from ..report.render import terminal
        from ..study.schema.spec import FORMAT

        load_plugins(plugins)
        if as_json:
            print(json.dumps({"format": FORMAT, "metrics": metric_table()}, indent=2))
            return
        sections = []
        for group, members in metric_groups().items():
            rows = [[row["name"], row["better"], row["meaning"], "; ".join(row["needs"])] for row in members]
            sections.append(Section(group.capitalize(), [Table(["Metric", "Better", "Meaning", "Needs"], rows)]))
        terminal.show(None, sections)


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")]) -> None:
    """Rebuild report.html from saved results."""
    with guarded():
        from ..report.saving.folder import rebuild

        print(rebuild(folder).absolute())
