"""Write docs/reference.md and docs/study.schema.json from the declarations. A test checks that both are current."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from typer.main import get_command

from nvpopt.cli import basics, fitting, studies  # noqa: F401  (they add the commands)
from nvpopt.cli.common import app
from nvpopt.models.registry import metric_groups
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


def _meaning(field: Any) -> str:
    """A key's description, and its default if that does not give it."""
    value = field.default[0] if isinstance(field.default, tuple) else field.default
    if field.is_required():
        return f"Required. {field.description}"
    if value is None or isinstance(value, list | dict | schema.Section) or "Default:" in field.description:
        return str(field.description)
    default = str(value).lower() if isinstance(value, bool | str) else f"{value:g}"
    return f"{field.description} Default: {default}."


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _is_as_for_a_version(key: str, field: Any) -> bool:
    of_version = schema.Version.model_fields.get(key)
    return of_version is not None and field.description in (of_version.description, "As for a version.")


def _keys() -> Iterator[str]:
    yield "## Keys of a study\n\n[The study file](study-file.md) says how values and tables are written."
    for title, section in SECTIONS.items():
        shared = schema.Part.model_fields if title.startswith("Further") else {}
        fields = {field.alias or key: field for key, field in section.model_fields.items() if key not in shared}
        alike = [key for key, field in fields.items() if section is schema.Fixed and _is_as_for_a_version(key, field)]
        rows = [[f"`{key}`", _meaning(field)] for key, field in fields.items() if key not in alike]
        if alike:
            rows.append([_code(alike), "As for a version."])
        yield f"### {title}"
        yield table(["key", "meaning"], rows)
    yield "### Distributions"
    rows = [[f"`{name}`", ", or ".join(" and ".join(form) for form in forms)] for name, forms in laws.TIMES.items()]
    yield table(["distribution", "parameters"], rows)


def _group_of_metrics(rows: list[dict[str, Any]]) -> Iterator[str]:
    opposites = {row["meaning"].removeprefix("1 − "): row["name"] for row in rows if row["meaning"].startswith("1 − ")}
    rows = [row for row in rows if row["name"] not in opposites.values()]
    cells = []
    for row in rows:
        opposite = f" (`{opposites[row['name']]}`)" if row["name"] in opposites else ""
        cells.append([f"`{row['name']}`{opposite}", row["meaning"], row["across_modules"]])
    ways_across = {row["across_modules"] for row in rows}
    if len(ways_across) == 1:
        yield f"Across modules: {ways_across.pop()}."
        yield table(["metric", "meaning"], [cell[:2] for cell in cells])
    else:
        yield table(["metric", "meaning", "across modules"], cells)


def _metrics() -> Iterator[str]:
    yield (
        "## Metrics\n\nA design has n versions and the vote m. `NAME.metric` is one module's metric. A probability's "
        "opposite, 1 − p, follows it in brackets. `nvpopt metrics` also says what each needs and which way it is "
        "better, and with `--json` which sources of failure it leaves out."
    )
    for group, rows in metric_groups().items():
        yield f"### {group.capitalize()}"
        yield from _group_of_metrics(rows)


def _option(parameter: Any) -> tuple[str, str]:
    name = parameter.opts[0] + (f" {parameter.metavar}" if parameter.metavar else "")
    has_default = parameter.default is not None and parameter.default is not False
    return f"`{name}`", parameter.help + (f" Default: {parameter.default}." if has_default else "")


def _commands() -> Iterator[str]:
    top = get_command(app).commands  # type: ignore[attr-defined]
    commands = {name: each for name, each in top.items() if name != "fit"}
    commands |= {f"fit {name}": each for name, each in top["fit"].commands.items()}
    options = {name: [_option(p) for p in each.params if p.opts[0].startswith("--")] for name, each in commands.items()}
    of_studies = [option for option in options["simulate"] if option in options["sweep"]]
    of_fits = [option for option in options["fit failures"] if option in options["fit coincidences"]]

    yield "## Commands\n\n`nvpopt --version` prints the version, and `nvpopt COMMAND --help` explains each option."
    yield "A command with a `STUDY` takes these, but `evaluate` and `check` none that is about the search:"
    yield table(["option", "meaning"], of_studies)
    yield "Each `fit` takes `--json`, `--out` and these:"
    yield table(["option", "meaning"], [option for option in of_fits if option not in of_studies])
    yield "The commands, with the options of their own:"
    rows = []
    for name, command in commands.items():
        arguments = [p.metavar or f"[{p.name.upper()}]" for p in command.params if not p.opts[0].startswith("--")]
        shared = of_studies if "STUDY" in arguments else of_fits if name.startswith("fit") else []
        own = [option[0] for option in options[name] if option not in shared]
        call = " ".join([name, *arguments]).replace("|", "\\|")
        rows.append([f"`{call}`", command.help, ", ".join(own)])
    yield table(["command", "does", "options"], rows)


def pages() -> dict[str, str]:
    head = "# Reference\n\n`make docs` generates this page from the declarations in the code."
    return {
        "reference.md": "\n\n".join([head, *_keys(), *_metrics(), *_commands()]) + "\n",
        "study.schema.json": json.dumps(schema.json_schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
