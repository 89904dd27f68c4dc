"""What a program can rely on in the installed nvpopt: names, signatures, commands and flags.

Run as a script at a release, it prints the JSON that is stored beside it.
"""

import dataclasses
import inspect
import json
import os
import re
import subprocess
import sys

import nvpopt

COMMANDS = ["solve", "evaluate", "check", "init", "metrics", "simulate", "sweep", "breakeven", "sensitivity"]
COMMANDS += ["uncertainty", "report", "fit failures", "fit coincidences", "fit profile"]


def parameters(function):
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def signatures():
    """The parameters of each public function and method. An attribute has None."""
    found = {}
    for module in (nvpopt, nvpopt.evaluators):
        for name in module.__all__:
            item, label = getattr(module, name), f"{module.__name__}.{name}"
            built_by_nvpopt = name in ("Batch", "Result", "OutOfReach")
            found[label] = None if built_by_nvpopt else parameters(item)
            if inspect.isclass(item):
                fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
                inherited = dir(tuple) + dir(Exception)
                for member in sorted({*dir(item), *fields} - set(inherited)):
                    if not member.startswith("_"):
                        value = getattr(item, member, None)
                        found[f"{label}.{member}"] = parameters(value) if callable(value) else None
    return found


def flags(help_text):
    return sorted(set(re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", help_text)))


if __name__ == "__main__":
    helps = {
        command: subprocess.check_output(
            [sys.executable, "-P", "-m", "nvpopt", *command.split(), "--help"], text=True, env=os.environ
        )
        for command in COMMANDS
    }
    surface = {"signatures": signatures(), "flags": {command: flags(text) for command, text in helps.items()}}
    surface["metrics"] = list(nvpopt.metrics().index)
    print(re.sub(r"\n {3,}|\n {2}(?=\])", "", json.dumps(surface, indent=1)))
