"""What a program can rely on in the installed nvpopt: names, signatures, commands, flags and metrics.

Run as a script at a release, it prints the JSON that is stored beside it.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
import typing

import nvpopt

COMMANDS = ["solve", "evaluate", "check", "export", "init", "metrics", "simulate", "sweep", "breakeven"]
COMMANDS += ["sensitivity", "uncertainty", "report", "fit failures", "fit coincidences", "fit profile"]

BUILT_BY_NVPOPT = ("Batch", "Result", "OutOfReach", "Outlook")
"""Classes whose instances a program receives and never makes, so their constructors are no promise."""

HIDDEN = "..."
"""The default of a keyword that `**options` takes: it has one, which the signature does not show."""


def hidden_keywords(function, parameter):
    """The keywords that `**options: Unpack[SomeTypedDict]` takes."""
    annotation = parameter.annotation
    if isinstance(annotation, str) and annotation.startswith("Unpack["):
        annotation = eval(annotation, inspect.unwrap(function).__globals__)
    if typing.get_origin(annotation) is not typing.Unpack:
        return []
    return list(typing.get_args(annotation)[0].__annotations__)


def parameters(function):
    """The name, kind and default of each parameter. A required one has the default None."""
    listed = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            listed += [[keyword, "KEYWORD_ONLY", HIDDEN] for keyword in hidden_keywords(function, parameter)]
        elif not name.startswith("_"):
            default = None if parameter.default is parameter.empty else repr(parameter.default)
            listed.append([name, parameter.kind.name, default])
    return listed


def public_members(kind):
    names = set(dir(kind))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    inherited = {*dir(tuple), *dir(Exception)}
    return sorted(name for name in names - inherited if not name.startswith("_"))


def signatures():
    """The parameters of each public function and method. An attribute has None."""
    by_name = {}
    for module in (nvpopt, nvpopt.evaluators):
        for name in module.__all__:
            item = getattr(module, name)
            label = f"{module.__name__}.{name}"
            by_name[label] = None if name in BUILT_BY_NVPOPT else parameters(item)
            if inspect.isclass(item):
                for member in public_members(item):
                    value = getattr(item, member, None)
                    by_name[f"{label}.{member}"] = parameters(value) if callable(value) else None
    return by_name


def flags(help_text):
    return sorted(set(re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", help_text)))


def help_of(command):
    return subprocess.check_output([sys.executable, "-P", "-m", "nvpopt", *command.split(), "--help"], text=True)


if __name__ == "__main__":
    surface = {
        "signatures": signatures(),
        "flags": {command: flags(help_of(command)) for command in ["", *COMMANDS]},
        "metrics": list(nvpopt.metrics().index),
    }
    print(re.sub(r"\n {3,}|\n {2}(?=\])", "", json.dumps(surface, indent=1)))
