"""The logs of lm-evaluation-harness and of Inspect, each as a long table with a row for every sample.

A harness has judged each answer by the task's own rule, which may ignore case or pick a number from the text. So
where it gave full marks or none, that decides whether the answer is right. The text only says which wrong answers
are alike.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .. import limits
from ..account import Understood
from ..errors import InputError, Place, listed, shown, suggestion
from ..files.decode import open_text
from ..files.headers import Column, offer
from ..files.json_lines import as_cell, flattened, json_document, json_records
from ..files.layout import Layout
from ..files.tables import Table
from ..files.text import Row, clean, column_key
from .spellings import is_mark_of_nothing, is_right

TRUTH = "target"
"""Where both harnesses keep the right answer."""

_LM_EVAL_NAME = re.compile(r"samples_(?P<task>.+)_\d{4}-\d\d-\d\dT[\d.:-]+\.jsonl?")
_LM_EVAL_SUMMARY = re.compile(r"results_\d{4}-\d\d-\d\dT[\d.:-]+\.json")
_INSPECT_INDEXES = ("logs.json", "listing.json", "eval-set.json")
_INSPECT_KEY = re.compile(r'"eval"\s*:\s*\{')
_USUAL_METRICS = ("exact_match", "acc", "em", "pass@1", "pass_at_1", "prompt_level_strict_acc")
_GRADES = {"c": 1.0, "i": 0.0, "p": 0.5, "n": 0.0, "true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
"""Inspect's letters are for correct, incorrect, partial and no answer."""
_ROLES = ("item", "answer", "result")
_START = 4096


class Log(NamedTuple):
    """What a log says of itself. `model` and `task` are empty where only its place can tell them."""

    path: Path
    harness: Literal["lm-eval", "Inspect"]
    model: str = ""
    task: str = ""


def is_harness_summary(path: Path) -> bool:
    """A harness writes it beside its logs, and it holds no samples."""
    return path.name in _INSPECT_INDEXES or bool(_LM_EVAL_SUMMARY.fullmatch(path.name))


def _has_lm_eval_records(path: Path) -> bool:
    try:
        _, first = next(json_records(str(path), open_text(path, limits.LOG_BYTES, [])), (0, None))
    except InputError:
        return False
    return isinstance(first, dict) and {"doc_id", "resps", "filtered_resps"} <= first.keys()


def _inspect_log(path: Path) -> Log | None:
    try:
        with open_text(path, limits.LOG_BYTES, []) as file:
            start = file.read(_START)
    except InputError:
        return None
    if not start.lstrip().startswith("{") or not _INSPECT_KEY.search(start):
        return None
    about = json_document(path).get("eval")
    if not isinstance(about, dict) or "model" not in about:
        return None
    return Log(path, "Inspect", clean(as_cell(about["model"])), clean(as_cell(about.get("task"))))


def identify(path: Path) -> Log | None:
    """None if the file is no log of a harness."""
    suffix = path.suffix.lower()
    if suffix == ".eval":
        raise InputError(
            f"{path}: this is Inspect's packed log. Write it as JSON, with 'inspect log convert {path.parent} "
            "--to json --output-dir FOLDER', and name that folder."
        )
    if suffix not in (".json", ".jsonl"):
        return None
    named = _LM_EVAL_NAME.fullmatch(path.name)
    if named:
        return Log(path, "lm-eval", task=named["task"])
    if _has_lm_eval_records(path):
        return Log(path, "lm-eval")
    return _inspect_log(path) if suffix == ".json" else None


def _inspect_samples(path: Path, notes: list[str]) -> Iterator[tuple[int, Any]]:
    log = json_document(path)
    samples = log.get("samples")
    if not isinstance(samples, list) or not samples:
        raise InputError(f"{path}: this log holds no samples. Run the evaluation again, and let it log them.")
    if log.get("status", "success") != "success":
        notes.append(f"{path}: this run ended as '{shown(log['status'])}', so it may lack samples.")
    return enumerate(samples, 1)


def _samples(log: Log, notes: list[str]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its line or, in a list, its number."""
    if log.harness == "Inspect":
        records = _inspect_samples(log.path, notes)
    else:
        records = json_records(str(log.path), open_text(log.path, limits.LOG_BYTES, notes))
    line = 0
    for line, record in records:
        if not isinstance(record, dict):
            raise InputError(f"{log.path}:{line}: this is no sample of {log.harness}. Remove it.")
        yield line, record
    if not line:
        raise InputError(f"{log.path}: this log holds no samples. Remove it, or run the evaluation again.")


def _run_key(log: Log) -> str:
    """What tells apart the runs on one item."""
    return "epoch" if log.harness == "Inspect" else "filter"


def runs_in(log: Log) -> tuple[str, list[str]]:
    """The key for `where`, and the filters or epochs that the log holds."""
    key = _run_key(log)
    return key, list(dict.fromkeys(as_cell(sample.get(key)) for _, sample in _samples(log, [])))


def _score_keys(log: Log, sample: dict[str, Any], fields: Mapping[str, Any]) -> list[str]:
    """Where a sample has its scores, the usual one first."""
    if log.harness == "Inspect":
        return [key for key in fields if re.fullmatch(r"scores\..+\.value|score\.value", key)]
    metrics = sample.get("metrics")
    named = [str(metric) for metric in metrics] if isinstance(metrics, list) else []
    return [key for key in dict.fromkeys([*_USUAL_METRICS, *named]) if key in fields]


def _marks(score: Any) -> float | None:
    """A score as a number from 0 to 1, if it is one."""
    word = as_cell(score).strip().lower()
    try:
        marks = _GRADES[word] if word in _GRADES else float(word)
    except ValueError:
        return None
    return marks if 0 <= marks <= 1 else None


def _likelihoods(responses: Any) -> list[float] | None:
    """For multiple choice, lm-eval records no text, but a pair for each choice: its log-likelihood, and a flag."""
    if not isinstance(responses, list) or not responses:
        return None
    if not all(isinstance(pair, list) and len(pair) == 2 and str(pair[1]) in ("True", "False") for pair in responses):
        return None
    try:
        return [float(pair[0]) for pair in responses]
    except (TypeError, ValueError):
        return None


@dataclass
class _Sample:
    """One record of a log."""

    log: Log
    place: Place
    record: dict[str, Any]
    stated: Mapping[str, str]
    fields: dict[str, Any] = field(init=False)
    """The record's values, with each inner key named by its path."""
    score_keys: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.fields = dict(flattened(self.record))
        self.score_keys = _score_keys(self.log, self.record, self.fields)

    def cell(self, key: str, purpose: str) -> str:
        if key in self.fields:
            return as_cell(self.fields[key])
        for other, value in self.fields.items():
            if column_key(other) == column_key(key):
                return as_cell(value)
        raise InputError(f"{self.place}: the key '{key}', for {purpose}, is not there. {suggestion(key, self.fields)}")

    def item(self) -> str:
        usual = "id" if self.log.harness == "Inspect" else "doc_id"
        return self.cell(self.stated.get("item", usual), "item")

    def score_key(self) -> str | None:
        """None for a sample that was not scored, as when the model's call failed."""
        if not self.score_keys and self.stated.get("result") not in self.fields:
            return None
        return self.stated.get("result") or self.score_keys[0]

    def score(self) -> str:
        key = self.score_key()
        return "" if key is None else self.cell(key, "result")

    def answer(self) -> str:
        if "answer" in self.stated:
            return self.cell(self.stated["answer"], "answer")
        if self.log.harness == "Inspect":
            return self._inspect_answer()
        likelihoods = _likelihoods(self.record.get("filtered_resps"))
        if likelihoods is None:
            return self.cell("filtered_resps", "answer")
        # Other scores, such as acc_norm, weigh the choices in another way, and the log does not say which one won.
        if len(likelihoods) == 1 or self.score_key() not in ("acc", None):
            raise self._no_answer()
        return str(likelihoods.index(max(likelihoods)))

    def _inspect_answer(self) -> str:
        score_key = self.score_key()
        if score_key is None:
            return ""
        for key in (score_key.removesuffix("value") + "answer", "output.completion"):
            if self.fields.get(key) is not None:
                return as_cell(self.fields[key])
        if self.score() == "N":
            return ""
        raise self._no_answer()

    def _no_answer(self) -> InputError:
        return InputError(
            f"{self.place}: this sample has a score, but not the answer that earned it. Remove 'truth' to read pass "
            f"and fail, or name the answer's key with {offer('answer', 'KEY')}."
        )


@dataclass
class LogReader:
    """Turns logs into tables with the columns item, answer or result, the truth if it is asked for, and `where`'s."""

    truth: str | None
    """The key of the right answer, or None for pass and fail."""
    stated: Mapping[str, str]
    where_keys: list[str]
    notes: list[str]
    _scores_told: set[str] = field(default_factory=set)
    _overruled: list[str] = field(default_factory=list)
    _partly_right: list[Place] = field(default_factory=list)

    def table(self, log: Log, task: str) -> Table:
        """Each task numbers its items from 0, so an item is named by both."""
        for role in self.stated:
            if role not in _ROLES:
                raise InputError(f"{log.path}: a log has no column '{role}' to map. {suggestion(role, _ROLES)}")
        run_key = _run_key(log)
        own_headers = ["item", "result"] if self.truth is None else ["item", "answer", self.truth]
        further = [key for key in dict.fromkeys([run_key, *self.where_keys]) if key not in own_headers]

        def rows() -> Iterator[Row]:
            for line, record in _samples(log, self.notes):
                sample = _Sample(log, Place(str(log.path), line), {"task": task, run_key: None} | record, self.stated)
                item = " ".join(filter(None, [task, sample.item()]))
                outcome = [self._verdict(sample)] if self.truth is None else self._answer_and_truth(sample, self.truth)
                yield line, [item, *outcome, *(sample.cell(key, "where") for key in further)]

        columns = [Column(header, header) for header in own_headers] + [Column("", key) for key in further]
        return Table(str(log.path), None, columns, rows(), Layout("log", {}, anchor=self.truth or ""), self.notes)

    def _tell_score(self, sample: _Sample) -> None:
        key = sample.score_key()
        if key is None or key in self._scores_told or "result" in self.stated:
            return
        self._scores_told.add(key)
        reading = f"{sample.log.path}: '{key}' says which answers are right."
        others = sample.score_keys[1:]
        if others:
            self.notes.append(f"{reading} To go by {listed(others)}, add {offer('result', others[0])}.")
        else:
            self.notes.append(Understood(reading))

    def _verdict(self, sample: _Sample) -> str:
        score = sample.score()
        if not score and sample.log.harness == "Inspect":
            return "skip"
        self._tell_score(sample)
        marks = _marks(score)
        if marks is None:
            what = f"the score '{shown(score)}', which is no pass or fail" if score else "no score"
            raise InputError(
                f"{sample.place}: this sample has {what}. Name a score from 0 to 1 with {offer('result', 'KEY')}, "
                f"or compare the answers, with 'truth: {TRUTH}'."
            )
        if 0 < marks < 1:
            self._partly_right.append(sample.place)
        return "pass" if marks == 1 else "fail"

    def _answer_and_truth(self, sample: _Sample, truth_key: str) -> list[str]:
        answer, truth = sample.answer(), sample.cell(truth_key, "truth")
        # The harness scored its own answer against its own truth, so its marks say nothing of the user's.
        if column_key(truth_key) != TRUTH or "answer" in self.stated:
            return [answer, truth]
        marks = _marks(sample.score())
        if marks not in (0, 1):
            return [answer, truth]
        self._tell_score(sample)
        if marks == is_right(answer, truth) and not (marks and truth.startswith("[")):
            return [answer, truth]
        if marks != is_right(answer, truth) and _likelihoods(sample.record.get("filtered_resps")) is None:
            self._overruled.append(f"{sample.place}, with '{shown(answer)}' for '{shown(truth)}'")
        if marks:
            return [truth, truth]
        return [answer if is_mark_of_nothing(answer) else f"{answer} (scored as wrong)", truth]

    def closing_notes(self) -> Iterator[str]:
        """What is to be said once all logs are read."""
        if self._overruled:
            yield (
                f"the score of {len(self._overruled):,} answer(s) differs from what their text suggests, and the score "
                f"counts. The first is at {self._overruled[0]}."
            )
        if self._partly_right:
            yield (
                f"{len(self._partly_right):,} sample(s) have only part of the marks, and count as failures. The first "
                f"is at {self._partly_right[0]}."
            )
