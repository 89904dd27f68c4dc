"""Write docs/reference.md and docs/study.schema.json from the declarations. A test checks that both are current."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from typer.main import get_command

from nvpopt.cli import basics, fitting, studies  # noqa: F401  (they add the commands)
from nvpopt.cli.common import app
from nvpopt.models.registry import metric_table
from nvpopt.study.schema import laws
from nvpopt.study.schema import spec as schema

DOCS = Path(__file__).parents[1] / "docs"
SECTIONS: dict[str, Any] = {
    "Top level": schema.StudyFile,
    "Columns of `versions` and `hardware`": schema.Part,
    "Further columns of `versions`": schema.Version,
    "Further columns of `hardware`": schema.Hardware,
    "Columns of `fixed`": schema.Fixed,
    "An entry of `rules`": schema.Rule,
    "Columns of `profile`": schema.ProfileRow,
    "`related_faults`": schema.Related,
    "`lanes`": schema.Lanes,
    "`costs`": schema.Costs,
    "`choose`": schema.Choose,
    "An entry of `modules`": schema.ModuleEntry,
    "A design": schema.Design,
}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _default(field: Any) -> str:
    value = field.default[0] if isinstance(field.default, tuple) else field.default
    if field.is_required():
        return "required"
    if value is None or isinstance(value, list | dict | schema.Section):
        return ""
    return str(value).lower() if isinstance(value, bool | str) else f"{value:g}"


def _keys() -> Iterator[str]:
    yield "## Keys of a study\n\n[The study file](study-file.md) says how values and tables are written."
    for title, section in SECTIONS.items():
        shared = schema.Part.model_fields if title.startswith("Further") else {}
        fields = [(field.alias or key, field) for key, field in section.model_fields.items() if key not in shared]
        yield f"### {title}"
        yield table(["key", "default", "meaning"], ([f"`{k}`", _default(f), f.description] for k, f in fields))
    yield "### Distributions"
    rows = [[f"`{name}`", ", or ".join(" and ".join(form) for form in forms)] for name, forms in laws.TIMES.items()]
    yield table(["distribution", "parameters"], rows)


def _metrics() -> Iterator[str]:
    yield "## Metrics\n\nA design has n versions and the vote m. `NAME.metric` is one module's metric."
    for group, found in groupby(metric_table(), lambda row: row["group"]):
        rows = list(found)
        yield f"### {group.capitalize()}"
        cells = ([f"`{r['name']}`", r["meaning"], r["unit"], r["better"], r["across_modules"]] for r in rows)
        yield table(["metric", "meaning", "unit", "better", "across modules"], cells)
        lines = []
        for key, verb in (("needs", "Needed"), ("leaves_out", "Left out")):
            sharing: dict[str, list[str]] = {}
            for row in (row for row in rows if row[key]):
                sharing.setdefault("; ".join(row[key]), []).append(f"`{row['name']}`")
            lines += [f"- {verb} by {'all' if len(n) == len(rows) else ', '.join(n)}: {t}." for t, n in sharing.items()]
        yield "\n".join(lines)


def _option(parameter: Any) -> list[str]:
    name = parameter.opts[0] + (f" {parameter.metavar}" if parameter.metavar else "")
    return [
        f"`{name}`",
        "" if parameter.default is None or parameter.default is False else str(parameter.default),
        parameter.help,
    ]


def _commands() -> Iterator[str]:
    top = get_command(app).commands  # type: ignore[attr-defined]
    commands = {name: each for name, each in top.items() if name != "fit"}
    commands |= {f"fit {name}": each for name, each in top["fit"].commands.items()}
    options = {name: [_option(p) for p in each.params if p.opts[0].startswith("--")] for name, each in commands.items()}
    common = [row for row in options["simulate"] if row in options["sweep"]]
    yield "## Commands\n\n`nvpopt --version` prints the version. Several commands share these options:"
    yield table(["option", "default", "meaning"], common)
    for name, each in commands.items():
        arguments = [p.metavar or f"[{p.name.upper()}]" for p in each.params if not p.opts[0].startswith("--")]
        shared = [row[0].split()[0].rstrip("`") + "`" for row in options[name] if row in common]
        also = "It takes all shared options." if len(shared) == len(common) else f"It takes {', '.join(shared)}."
        yield f"### {' '.join(['nvpopt', name, *arguments])}\n\n{each.help} {also * bool(shared)}".rstrip()
        if own := [row for row in options[name] if row not in common]:
            yield table(["option", "default", "meaning"], own)


def pages() -> dict[str, str]:
    head = "# Reference\n\n`make docs` generates this page from the declarations in the code."
    return {
        "reference.md": "\n\n".join([head, *_keys(), *_metrics(), *_commands()]) + "\n",
        "study.schema.json": json.dumps(schema.json_schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
