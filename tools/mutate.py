"""Apply each sabotage of `mutants.py` to a copy of the project, and fail unless the tests catch every one.

python tools/mutate.py [WORD ...]      only the mutants whose names hold one of the words
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mutants import MUTANTS, Mutant

ROOT = Path(__file__).parents[1]
_COPIED = ("nvpopt", "tests", "configs", "evaluators", "pyproject.toml")
_PASSED, _FAILED = 0, 1
"""Exit codes of pytest. Any other means that the tests did not run, which catches nothing."""
_MOST_SECONDS = 1800


def mutated_source(mutant: Mutant) -> str:
    source = (ROOT / "nvpopt" / mutant.file).read_text(encoding="utf-8")
    if source.count(mutant.sound) != 1:
        raise SystemExit(f"'{mutant.name}': its code is in {mutant.file} {source.count(mutant.sound)} times, not once.")
    return source.replace(mutant.sound, mutant.sabotaged)


def run_tests(tests: Sequence[str], mutant: Mutant | None = None) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name in _COPIED:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, Path(folder, name))
        if mutant:
            Path(folder, "nvpopt", mutant.file).write_text(mutated_source(mutant), encoding="utf-8")
        # With -m, Python looks in the working folder first, and so finds the copy.
        command = [sys.executable, "-m", "pytest", "--exitfirst", "--tb=line", *(f"tests/{test}" for test in tests)]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=_MOST_SECONDS)


def is_caught(mutant: Mutant) -> bool:
    outcome = run_tests([mutant.test], mutant)
    verdict = {_FAILED: "caught", _PASSED: "SURVIVED"}.get(outcome.returncode, "NOT RUN")
    print(f"{verdict:9} {mutant.name}", flush=True)
    return outcome.returncode == _FAILED


def main(words: Sequence[str]) -> int:
    mutants = [mutant for mutant in MUTANTS if not words or any(word in mutant.name for word in words)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        # A test that fails without any sabotage would seem to catch them all.
        unsabotaged = pool.submit(run_tests, sorted({mutant.test for mutant in mutants}))
        caught = sum(pool.map(is_caught, mutants))
    if unsabotaged.result().returncode != _PASSED:
        print(unsabotaged.result().stdout, "The tests fail with no sabotage, so they show nothing.", sep="\n")
        return 1
    print(f"{caught} of {len(mutants)} mutants caught")
    return int(caught < len(mutants))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
