"""What the scripts here share. Each prints its tables, and draws into the folder given as its argument."""

import sys
from pathlib import Path

import altair as alt
import pandas as pd

import nvpopt

FOLDER = Path(sys.argv[1] if len(sys.argv) > 1 else "figures")


def example(name: str) -> nvpopt.Study:
    return nvpopt.load(Path(__file__).parents[1] / "configs" / name / "study.yaml")


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.6g}'.format)}")


def draw(name: str, table: pd.DataFrame, x: str, y: str, by: str, log: bool = False, steps: bool = False) -> None:
    """A line for each value of the column `by`."""
    axis = alt.Y(
        y, scale=alt.Scale(type="log" if log else "linear", zero=False), axis=alt.Axis(format=".0e" if log else "~g")
    )
    chart = alt.Chart(table[[x, y, by]], title=name).mark_line(interpolate="step-after" if steps else "linear")
    FOLDER.mkdir(parents=True, exist_ok=True)
    chart.encode(x=x, y=axis, color=f"{by}:N", strokeDash=f"{by}:N").save(FOLDER / f"{name}.svg")
