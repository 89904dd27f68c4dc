"""alternatives, simulate, sweep, breakeven, sensitivity and uncertainty."""

from __future__ import annotations

from typing import Annotated

import nvpopt

from .common import Named, Run, option, study_command


def _varied(texts: list[str]) -> dict[str, str]:
    from ..study.paths import split_setting

    pairs = [split_setting(text, "--vary") for text in texts]
    if len(dict(pairs)) < len(pairs):
        raise nvpopt.InputError("--vary names a path twice. Give all its values in one list.")
    return dict(pairs)


@study_command()
def alternatives(
    run: Run,
    within: Annotated[str, option(metavar="SHARE", help="Of the optimum's objective.")] = "5%",
    most: Annotated[int, option(metavar="N", help="The most designs to list.")] = 200,
) -> None:
    """List the designs near the optimum, and the best with and without each part."""
    nvpopt.alternatives(run.load(), within, most=most, **run.options)


@study_command()
def simulate(
    run: Run, design: Named = None, samples: Annotated[int, option(metavar="N", help="For each model.")] = 200_000
) -> None:
    """Check the named designs, or the optimum, by simulation."""
    nvpopt.simulate(run.load(), design, samples=samples, **run.options)


@study_command()
def sweep(
    run: Run,
    vary: Annotated[
        list[str], option(metavar="PATH=VALUES", help="V1,V2,… or LOW..HIGH[:COUNT[:log]]. Repeat it for a grid.")
    ],
) -> None:
    """Solve over a grid of inputs."""
    nvpopt.sweep(run.load(), _varied(vary), **run.options)


@study_command()
def breakeven(
    run: Run,
    vary: Annotated[list[str], option(metavar="PATH=LOW..HIGH", help="The input and its range.")],
    points: Annotated[int, option(metavar="N", help="The values at which to solve first.")] = 17,
) -> None:
    """Find where along one input the optimum changes."""
    study = run.load()
    (path, between), *others = _varied(vary).items()
    if others:
        raise nvpopt.InputError("a break-even has one --vary. For several, use nvpopt sweep.")
    nvpopt.breakeven(study, path, between, points=points, **run.options)


@study_command()
def sensitivity(
    run: Run, design: Annotated[str | None, option(metavar="NAME", help="By default, the optimum.")] = None
) -> None:
    """Rank the inputs, parts and requirements by their effect."""
    nvpopt.sensitivity(run.load(), design, **run.options)


@study_command()
def uncertainty(
    run: Run,
    design: Named = None,
    samples: Annotated[int | None, option(metavar="N", help="By default the study's, or 512.")] = None,
    method: Annotated[str, option(metavar="NAME", help="sobol or lhs.")] = "sobol",
    metric: Annotated[list[str] | None, option(metavar="NAME", help="A further metric to give intervals for.")] = None,
) -> None:
    """Compare the leading designs under uncertain inputs."""
    nvpopt.uncertainty(run.load(), design, samples=samples, method=method, metrics=metric or (), **run.options)
