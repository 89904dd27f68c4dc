"""The cells of a table of test results: the words for pass and fail, and counts of tests."""

from __future__ import annotations

from .. import values
from ..errors import InputError, shown
from ..files.cells import tidied
from ..files.marks import with_decimal_points
from ..files.text import NO_VALUE, clean

PASS, FAIL, MISSING = 0, 1, 2
WORDS = {
    **dict.fromkeys(("pass", "passed", "ok", "success", "p"), PASS),
    **dict.fromkeys(("fail", "failed", "failure", "error", "timeout", "crash", "f"), FAIL),
    **dict.fromkeys(("", "skip", "skipped", "none", "not run", *NO_VALUE), MISSING),
}
_BINARY = {"0": "0", "0.0": "0", "false": "0", "1": "1", "1.0": "1", "true": "1"}


class Codes(dict[str, int]):
    """PASS, FAIL or MISSING for each spelling of a cell, worked out once. `failed` is the user's mark of a failure."""

    def __init__(self, failed: object) -> None:
        self.failed: str | None = None
        if failed is not None:
            word = str(failed).lower()
            self.failed = _BINARY.get(word, word)

    def knows(self, cell: str) -> bool:
        word = clean(cell).lower()
        return word in WORDS or word in _BINARY or word == self.failed

    def __missing__(self, cell: str) -> int:
        self[cell] = self._meaning(cell)
        return self[cell]

    def _meaning(self, cell: str) -> int:
        word = clean(cell).lower()
        if _BINARY.get(word, word) == self.failed:
            return FAIL
        if word in WORDS:
            return WORDS[word]
        if word not in _BINARY:
            raise ValueError(f"is '{shown(cell)}'. Write pass or fail.")
        if self.failed not in ("0", "1"):
            raise ValueError(
                f"is {cell}, which could mean a pass or a failure. Say which: "
                "'outcomes: {file: …, failed: 1}' in a study, or --failed 1 with fit. The file may be a DataFrame, "
                "and 'failed' True or False."
            )
        return PASS


def count_in(cell: str, what: str, most: int = 10**15) -> int:
    """A number of tests. It is whole, so 4,440 can only be in thousands, while 4,000 could be 4."""
    (number,) = with_decimal_points([[tidied(cell, "number")]])[0]
    if isinstance(number, values.Ambiguous) and not number.endswith("000"):
        number = number.replace(",", "").replace(".", "")
    try:
        return values.whole(number, 0, most)
    except ValueError as error:
        raise InputError(f"{what} {error}") from None
