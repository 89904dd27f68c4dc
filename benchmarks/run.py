"""Run the benchmarks, and print their tables as Markdown. They need the `bench` extra."""

import argparse
import os
from importlib import import_module
from pathlib import Path

GROUPS = (
    "scoring",
    "solving",
    "systems",
    "capacity",
    "structures",
    "studying",
    "recorded",
    "answers",
    "exploring",
    "family",
    "large_spaces",
    "cliffs",
    "sharing",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"some of {', '.join(GROUPS)}; by default all")
    parser.add_argument("--studies", type=Path, help="a folder of NAME/study.yaml to use in place of generated ones")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}")
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # the same for nvpopt and for its peers
        os.environ[name] = "1"
    for group in options.groups or GROUPS:
        import_module(group).run(options.studies)
