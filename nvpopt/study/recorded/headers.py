"""The words that tables of recorded answers and results use for their columns."""

from __future__ import annotations

import re

PREVIEW_ROWS = 1000
"""What a column holds is judged by so many of its first cells."""

ROLE_HEADERS = {
    "item": (
        *("item", "item_id", "id", "doc_id", "question_id", "sample_id", "example_id", "instance_id", "task_id"),
        *("test_id", "uid", "index", "idx", "test", "case", "sample", "image", "file", "question", "prompt", "input"),
        *("qid", "problem_id", "image_id"),
    ),
    "version": (
        *("version", "model", "model_name", "model_id", "system", "engine", "classifier", "provider", "service"),
        *("implementation", "llm"),
    ),
    "answer": (
        *("answer", "prediction", "predicted", "pred", "predicted_label", "predicted_answer", "model_answer"),
        *("filtered_resps", "sampled", "output", "model_output", "response", "completion", "result"),
    ),
}
"""The headers under which a long table of answers has each, the likeliest first."""

LIKE_THE_TRUTH = re.compile(
    r"((ground|true|gold|correct|right|expected)_)?(truth|label|target)s?|gold|reference|y_true"
    r"|(true|gold|correct|right|expected|reference|gt)_answer|answer_key"
)

TEST_COLUMNS = ("test", "test_id", "test_name", "test_case", "testcase", "case", "id", "name")
"""Those that name the test, in a table of pass and fail."""

LONG_HINT = (
    "If each row holds one version's result, name the columns test, version and result: with --column, or with "
    "{file: …, columns: {version: HEADER}}."
)
