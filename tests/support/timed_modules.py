"""Random modules that share a pool of units, and their comparison with a listing of all states."""

from helpers import near, one_of_each
from hypothesis import strategies as st

versions = st.lists(
    st.tuples(st.sampled_from([0, 1e-12, 0.2]), st.sampled_from([0.3, 1, 2, 2.5])), min_size=1, max_size=4
)
units = st.lists(
    st.tuples(st.sampled_from([0, 1e-9, 0.3]), st.sampled_from([0.1, 0.2, 1, 1.7])), min_size=1, max_size=3
)


def module(software, hardware, m):
    rows = [{"name": f"v{i}", "failure_probability": q, "complexity": c} for i, (q, c) in enumerate(software)]
    pool = [{"name": f"u{i}", "availability": f"{1 - q:.9f}", "speed": x} for i, (q, x) in enumerate(hardware)]
    return {"versions": rows, "hardware": pool}, {
        "versions": one_of_each(rows),
        "hardware": one_of_each(pool),
        "votes": m,
    }


def agree(found, pmf, deadline):
    on_time, right = sum(p for t, p in pmf.items() if t < deadline), sum(pmf.values())
    assert [found.deadline_reliability, found.deadline_unreliability] == near([float(on_time), float(1 - on_time)])
    assert found.unreliability == near(float(1 - right))
    mean = sum(t * p for t, p in pmf.items()) / right
    assert [found.expected_time, found.min_time, found.max_time] == near([*map(float, (mean, min(pmf), max(pmf)))])
