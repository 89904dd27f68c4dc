"""What the commands share: their options, the handling of errors, and the printing of an answer."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .. import __version__

if TYPE_CHECKING:
    from ..answers.finding import Finding
    from ..api.session import RunOptions
    from ..api.study import Study

_BAD_INPUT = 2
_EXIT_CODES = {"infeasible": 3, "unknown": 4}
"""For the status of an answer that holds no design."""
_INTERRUPTED = 130
"""What a shell gives for Ctrl-C."""

_MOST_ERRORS = 50
"""One wrong column can give an error for each row."""

SETTINGS: dict[str, Any] = {"rich_markup_mode": None, "no_args_is_help": True}

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    **SETTINGS,
)


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


Json = Annotated[bool, option("--json", help="Print JSON instead of text.")]
Out = Annotated[Path | None, option("--out", metavar="DIR", help="Write the results and report.html to this folder.")]
Plugins = Annotated[list[Path] | None, option("--plugin", metavar="FILE.py", help="Run a file that adds metrics.")]
Named = Annotated[list[str] | None, option("--design", metavar="NAME", help="One of the study's designs. Repeatable.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"nvpopt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the cheapest fault-tolerant N-version design that meets its requirements, and prove it.

    Start with 'nvpopt init'. Exit codes: 0 an answer, 2 bad input, 3 proved infeasible, 4 no design found.
    """


def tell(prefix: str, message: str) -> None:
    from ..report.render.terminal import inert

    print(prefix + inert(message), file=sys.stderr)


def _tell_errors(error: Exception) -> None:
    lines = str(error).split("\n")
    for line in lines[:_MOST_ERRORS]:
        tell("", line)
    if len(lines) > _MOST_ERRORS:
        tell("", f"There are {len(lines) - _MOST_ERRORS:,} more errors.")


@contextmanager
def guarded(resumable: bool = False) -> Iterator[None]:
    """Turn what the user can mend into a message and an exit code."""
    try:  # Ctrl-C may come as early as these imports
        from ..evaluators.base import OutOfReach
        from ..study.errors import InputError

        try:
            yield
        except (InputError, OutOfReach) as error:
            _tell_errors(error)
            status = getattr(error, "status", "")
            raise typer.Exit(_EXIT_CODES.get(status, _BAD_INPUT)) from None
        except MemoryError:
            tell("", "There is not enough memory. Narrow 'choose', or use fewer --jobs.")
            raise typer.Exit(_BAD_INPUT) from None
    except KeyboardInterrupt:
        message = "Interrupted."
        if resumable:
            message += " The same command resumes from here."
        print(message, file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None


def load_plugins(files: list[Path] | None) -> None:
    from ..api.plugins import load_plugin

    for file in files or ():
        load_plugin(file)


def show(finding: Finding, as_json: bool, details: bool) -> None:
    """Results go to stdout, and warnings to stderr."""
    from ..answers.as_json import json_pieces
    from ..answers.commands import Exported
    from ..report import pages
    from ..report.render import terminal

    answer = finding.answer
    if as_json:
        sys.stdout.writelines(json_pieces(answer))
    elif isinstance(answer, Exported):
        sys.stdout.write(answer.tree)
    else:
        terminal.show(answer.name, pages.page(answer, finding.legend), details)
    sys.stdout.flush()

    # Someone who sends the answer to a file or a program would not see the warnings that it holds.
    is_redirected = sys.stderr.isatty() and not sys.stdout.isatty()
    if as_json or isinstance(answer, Exported) or is_redirected:
        warnings = answer.warnings
    else:
        warnings = pages.further_warnings(answer)
    for warning in warnings:
        tell("warning: ", warning)


@contextmanager
def printing(as_json: bool, out: Path | None, details: bool = False) -> Iterator[None]:
    """Print the answer as soon as there is one, so that no failure to save or draw it can lose it. Then exit by it."""
    from ..answers.commands import Analysis
    from ..api.session import audience

    answers = []

    def listen(finding: Finding) -> None:
        answers.append(finding.answer)
        show(finding, as_json, details)

    token = audience.set(listen)
    try:
        yield
    finally:
        audience.reset(token)

    if out is not None:
        tell("Report: ", str((out / "report.html").absolute()))
    answer = answers[0]
    if isinstance(answer, Analysis) and answer.stopped == "interrupt":
        raise KeyboardInterrupt
    status = getattr(answer, "status", "")
    raise typer.Exit(_EXIT_CODES.get(status, 0))


@dataclass
class Run:
    """The argument and options of every command that takes a study."""

    file: Annotated[Path, typer.Argument(metavar="STUDY", help="The study, in YAML or JSON.")]
    settings: Annotated[
        list[str] | None, option("--set", metavar="PATH=VALUE", help="Change an input, such as versions.A.cost=120.")
    ] = None
    strict: Annotated[bool, option("--strict", help="Refuse a column, unit, row or cell that is not read.")] = False
    details: Annotated[bool, option("--details", help="Print every table of the answer.")] = False
    as_json: Json = False
    out: Out = None
    plugins: Plugins = None
    solver: Annotated[str, option(metavar="NAME", help="auto, exhaustive, exact, milp or genetic.")] = "auto"
    time_limit: Annotated[
        float | None, option(metavar="SECONDS", help="With auto, 120. In sweep and breakeven, for each solve.")
    ] = None
    seed: Annotated[int, option(metavar="N", help="For everything that is random.")] = 0
    evaluations: Annotated[int | None, option(metavar="N", help="The most designs that genetic scores.")] = None
    milp_solver: Annotated[str | None, option(metavar="NAME", help="An installed solver other than highs.")] = None
    jobs: Annotated[int | None, option(metavar="N", help="Processes. By default all cores, once that pays.")] = None
    scheduler: Annotated[str | None, option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None

    def load(self) -> Study:
        from ..api.session import loading
        from ..api.study import load
        from ..study.paths import read_value, split_setting

        load_plugins(self.plugins)
        pairs = [split_setting(text, "--set") for text in self.settings or ()]
        settings = [(path, read_value(value, f"--set {path}")) for path, value in pairs]
        if self.strict:
            settings.append(("strict", True))
        with loading(self.time_limit):
            return load(self.file, settings)

    @property
    def options(self) -> RunOptions:
        return {
            "solver": self.solver,
            "time_limit": self.time_limit,
            "seed": self.seed,
            "evaluations": self.evaluations,
            "milp_solver": self.milp_solver,
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "out": self.out,
            "progress": True,
        }


_SOLVING = ("solver", "time_limit", "seed", "evaluations", "milp_solver", "scheduler")
"""The options of `Run` that mean nothing to a command that does not search."""


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def study_command(solves: bool = True) -> Callable[[Callable[..., None]], None]:
    """Add a command whose first parameter is a `Run`. Its own options come before those of `Run` in the help.

    Typer reads a command's options from its signature. So the command is given one in which `Run` is spelt out.
    """

    def add(function: Callable[..., None]) -> None:
        run_parameters = [parameter for parameter in _parameters(Run) if solves or parameter.name not in _SOLVING]

        @wraps(function)
        def command(**given: Any) -> None:
            run = Run(**{parameter.name: given.pop(parameter.name) for parameter in run_parameters})
            resumable = solves and run.out is not None
            with guarded(resumable), printing(run.as_json, run.out, run.details):
                function(run, **given)

        study_argument, *run_options = run_parameters
        _, *command_options = _parameters(function)
        parameters = [study_argument, *command_options, *run_options]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command()(command)

    return add
