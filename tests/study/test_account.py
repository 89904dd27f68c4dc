"""The notes that readers report."""

import copy
import pickle

from nvpopt.study.account import Unread
from nvpopt.study.errors import Place


def test_a_note_keeps_its_parts_on_the_way_to_a_worker():
    note = Unread("row", Place("parts.csv", 9), "Total", "the row 'Total' is left out.", "Remove it.")
    for other in (pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert other == "parts.csv:9: the row 'Total' is left out. Remove it."
        assert (other.kind, other.place.line, other.subject) == ("row", 9, "Total")
