"""The conditions by which the kinds of failure and the decisions refuse a metric.

Every metric that gives a figure of failure has one of these, so no kind goes uncounted without a word. They have no
words, since the table of metrics lists what a user must add and not what a model cannot do.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...problems.metrics.definition import Condition
from ...problems.metrics.needs import Lack
from ...problems.system import Subsystem
from ..parts.kind import Question
from ..parts.table import part_lacks
from ..system.decisions import decision_of


def _lacks_of_parts(question: Question, subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    return part_lacks(subsystem, question)


def plain_vote_lacks(subsystem: Subsystem, whole: bool = True) -> Iterator[Lack]:
    """For a figure that is computed from m and n alone, and so would pass over any other way of deciding."""
    decision = decision_of(subsystem)
    if not decision.is_plain_vote:
        yield Lack(None, f"a plain vote, and cannot count {decision.name}. Remove that, or ask for another metric.")


PARTS_ANSWER_RUN = Condition("", partial(_lacks_of_parts, Question.RUN))
PLAIN_VOTE = Condition("", plain_vote_lacks)
