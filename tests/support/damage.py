"""Random damage to a text."""

from hypothesis import strategies as st

SCRAPS = [
    *",;\t\n\r\"'[]{}:-.%&*#=<>/ \0",
    "..",
    "1e400",
    "-1",
    "0",
    "nan",
    "null",
    "true",
    "ms",
    "é",
    "\ufeff",
    "²",
    "9" * 30,
]
scraps = st.lists(st.sampled_from(SCRAPS) | st.text(max_size=2), max_size=3).map("".join)


def damaged(data, text):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(scraps) + text[start + data.draw(st.integers(0, 6)) :]
    return text
