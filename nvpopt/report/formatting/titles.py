"""What readers call the metrics. Most titles are just the key, with spaces."""

from __future__ import annotations

_TITLES = {
    "min_availability": "worst availability",
    "max_unavailability": "worst unavailability",
    "min_service_reliability": "worst service reliability",
    "max_service_unreliability": "worst service unreliability",
    "version_count": "number of versions",
    "hardware_count": "number of hardware units",
    "expected_time": "mean execution time",
    "min_time": "shortest execution time",
    "max_time": "longest execution time",
    "mttf": "mean time to failure",
    "pfd_avg": "PFDavg",
    "pfh": "PFH",
    "observed_reliability": "share right",
    "observed_unreliability": "share not right",
    "observed_wrong": "share wrong",
    "observed_undecided": "share undecided",
    "observed_risk": "share wrong of those decided",
    "independent_unreliability": "unreliability if independent",
    "initial_unacceptable_probability": "chance of a bad run at the start",
    "final_unacceptable_probability": "chance of a bad run at the end",
}


def in_words(label: str) -> str:
    """For the middle of a sentence."""
    module, _, name = label.rpartition(".")
    if name.endswith("_upper") and (share := _TITLES.get(name.removesuffix("_upper"))):
        words = f"95% bound of the {share}"
    else:
        words = _TITLES.get(name, name.replace("_", " "))
    return f"{words} of {module}" if module else words


def title(label: str) -> str:
    words = in_words(label)
    return words[:1].upper() + words[1:]


def key(label: str) -> str:
    """What to type, to stand beside a title. The report sets it apart."""
    return f"(`{label}`)"
