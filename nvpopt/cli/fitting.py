"""fit failures, fit coincidences and fit profile."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import nvpopt

from .common import SETTINGS, Json, Out, app, guarded, option, printing

fit = typer.Typer(help="Estimate a study's inputs from logs.", **SETTINGS)
app.add_typer(fit, name="fit")

File = Annotated[Path, typer.Argument(metavar="FILE", help="A table: CSV, TSV or xlsx.")]
Sheet = Annotated[str | None, option(metavar="NAME", help="The sheet of an xlsx file.")]
Encoding = Annotated[str | None, option(metavar="NAME", help="The code page of a file that is not Unicode.")]
Unit = Annotated[str | None, option(metavar="UNIT", help="The unit of the plain times in the log, such as h.")]
Headers = Annotated[
    list[str] | None, option("--column", metavar="NAME=HEADER", help="The log's own header for a column. Repeatable.")
]
Failed = Annotated[str | None, option(metavar="VALUE", help="Which of 0 and 1 marks a failure.")]


def _headers(texts: list[str] | None) -> dict[str, str]:
    """The log's header for each name that --column gives."""
    headers = {}
    for text in texts or ():
        name, _, header = text.partition("=")
        if not name or not header:
            raise nvpopt.InputError("--column takes NAME=HEADER, such as --column 'failure_time=Opened on'.")
        headers[name] = header
    return headers


def _save(estimates: Any, out: Path | None) -> None:
    if out is not None:
        nvpopt.save(estimates, out)


@fit.command()
def failures(
    file: File,
    failure_free: Annotated[str, option(metavar="TIME", help="The time since the last failure.")] = "0",
    faults: Annotated[int | None, option(metavar="N", help="The faults that are left.")] = None,
    name: Annotated[str, option("--name", metavar="NAME", help="For a log with no version column.")] = "version",
    start: Annotated[str | None, option(metavar="WHEN", help="The date or time at which the log begins.")] = None,
    dates: Annotated[str | None, option(metavar="ORDER", help="dmy or mdy, for dates such as 03/04/2026.")] = None,
    time_unit: Unit = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    columns: Headers = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Hazard and repair rates, from times of failures."""
    with guarded(), printing(as_json, out):
        estimates = nvpopt.fit_failures(
            file,
            failure_free=failure_free,
            faults=faults,
            name=name,
            time_unit=time_unit,
            start=start,
            dates=dates,
            sheet=sheet,
            encoding=encoding,
            columns=_headers(columns),
        )
        _save(estimates, out)


@fit.command()
def coincidences(
    file: File,
    versions: Annotated[int | None, option(metavar="N", help="For counts: how many versions were run.")] = None,
    failed: Failed = None,
    missing: Annotated[str, option(metavar="RULE", help="A test that lacks a result: drop or fail.")] = "drop",
    sheet: Sheet = None,
    encoding: Encoding = None,
    columns: Headers = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Related faults, from outcomes or counts of joint failures."""
    with guarded(), printing(as_json, out):
        estimates = nvpopt.fit_coincidences(
            file,
            versions=versions,
            failed=failed,
            missing=missing,
            sheet=sheet,
            encoding=encoding,
            columns=_headers(columns),
        )
        _save(estimates, out)


@fit.command()
def profile(
    file: File,
    deadline: Annotated[str | None, option(metavar="TIME", help="Runs were cut off at this time.")] = None,
    distribution: Annotated[str | None, option(metavar="NAME", help="Of the run time. By default, by AIC.")] = None,
    failed: Failed = None,
    time_unit: Unit = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    columns: Headers = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """The operational profile, from a log of runs."""
    with guarded(), printing(as_json, out):
        estimates = nvpopt.fit_profile(
            file,
            deadline=deadline,
            distribution=distribution,
            failed=failed,
            time_unit=time_unit,
            sheet=sheet,
            encoding=encoding,
            columns=_headers(columns),
        )
        _save(estimates, out)
