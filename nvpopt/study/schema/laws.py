"""Distributions as a study writes them: for times in the profile, and for uncertain inputs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import log
from typing import Any

from ...evaluators.distributions import Distribution, Empirical, Exponential, truncated_normal
from .. import values
from ..errors import shown, suggestion

# For each distribution, the sets of parameters that it can be given by.
TIMES: dict[str, list[tuple[str, ...]]] = {
    "exponential": [("rate",)],
    "truncated_normal": [("mean", "sd")],
    "weibull": [("shape", "scale")],
    "lognormal": [("median", "sigma"), ("median", "error_factor")],
    "gamma": [("shape", "scale")],
    "uniform": [("low", "high")],
    "constant": [("value",)],
    "empirical": [("samples",)],
    "beta": [("alpha", "beta"), ("a", "b")],
    "log_uniform": [("low", "high")],
}
PARAMETERS = sorted({name for forms in TIMES.values() for form in forms for name in form})
UNITLESS = ("shape", "sigma", "error_factor", "alpha", "beta", "a", "b")
_Z95 = 1.6448536269514722  # an error factor is the ratio of the 95th percentile to the median


@dataclass(frozen=True)
class Law:
    """A distribution's name and parameters. `scipy` names any continuous one of scipy.stats."""

    name: str
    parameters: dict[str, Any]

    def data(self) -> dict[str, Any]:
        """The mapping that a study file holds."""
        if self.name == "object":
            raise ValueError(
                "a distribution class of your own cannot be written to a study file. Use one of scipy.stats."
            )
        return {"distribution": self.name, **self.parameters}

    def build(self) -> Distribution:
        """Equal laws give the same object, so that what is computed for it serves the next study too."""
        if self.name == "object":
            return self.parameters["object"]
        hashable = [(key, tuple(value) if isinstance(value, list) else value) for key, value in self.parameters.items()]
        return _built(self.name, tuple(hashable))


@lru_cache(maxsize=256)
def _built(name: str, parameters: tuple[tuple[str, Any], ...]) -> Distribution:
    p = dict(parameters)
    if name == "exponential":
        return Exponential(p["rate"])
    if name in ("constant", "empirical"):
        return Empirical(p.get("samples", p.get("value", 0.0)))
    if name == "truncated_normal":
        return truncated_normal(p["mean"], p["sd"])
    from scipy import stats

    match name:
        case "weibull":
            return stats.weibull_min(p["shape"], scale=p["scale"])
        case "lognormal":
            return stats.lognorm(p.get("sigma") or log(p["error_factor"]) / _Z95, scale=p["median"])
        case "gamma":
            return stats.gamma(p["shape"], scale=p["scale"])
        case "uniform":
            return stats.uniform(p["low"], p["high"] - p["low"])
        case "beta":
            return stats.beta(p.get("alpha") or p["a"], p.get("beta") or p["b"])
        case "log_uniform":
            return stats.loguniform(p["low"], p["high"])
    return getattr(stats, p["name"])(**{key: value for key, value in p.items() if key != "name"})


def _from_scipy(value: Any) -> Law:
    from scipy import stats

    if isinstance(value, dict):
        if not isinstance(getattr(stats, str(value.get("name")), None), stats.rv_continuous):
            raise ValueError("needs the name of a continuous distribution of scipy.stats, such as 'name: fisk'.")
        numbers = {key: float(text) for key, text in value.items() if key not in ("name", "distribution")}
        law = Law("scipy", {"name": value["name"], **numbers})
    elif not all(hasattr(value, method) for method in ("cdf", "sf", "pdf", "ppf", "isf")):
        raise ValueError(f"is {shown(value)}; it must be a distribution, such as {{distribution: constant, value: 2}}.")
    elif hasattr(value, "dist") and isinstance(getattr(stats, value.dist.name, ""), type(value.dist)):
        names = [*(value.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, value.args, strict=False)) | value.kwds
        law = Law("scipy", {"name": value.dist.name, **{key: float(number) for key, number in given.items()}})
    else:
        law = Law("object", {"object": value})
    try:
        lowest = float(law.build().ppf(0.0))
    except TypeError:
        lowest = float("nan")
    if not lowest >= 0:
        raise ValueError("has invalid parameters or can be negative. Use a distribution on [0, ∞).")
    return law


def _dimension(key: str, timed: bool) -> values.Dimension:
    if key in UNITLESS:
        return "none"
    if not timed:
        return "any"
    return "rate" if key == "rate" else "time"


def _is_in_range(key: str, number: float, timed: bool) -> bool:
    if key == "mean":  # that of a normal distribution before it is truncated
        return True
    if key == "error_factor":
        return number > 1
    may_be_zero = key in ("low", "samples") or (key == "value" and not timed)
    return number >= 0 if may_be_zero else number > 0


def _parameter(key: str, value: Any, unit: str | None, timed: bool) -> float:
    try:
        number = float(values.number(value, _dimension(key, timed), unit))
    except ValueError as error:
        raise ValueError(f"has a parameter {key} that {error}") from None
    if not _is_in_range(key, number, timed):
        least = 1 if key == "error_factor" else 0
        raise ValueError(f"has {key} {shown(value)}; it must be above {least}.")
    return number


def read_law(value: Any, unit: str | None, timed: bool) -> Law:
    """Check a distribution's mapping, or take a SciPy distribution. `timed` says that it is one of times."""
    if isinstance(value, Empirical):
        value = {"distribution": "empirical", "samples": value.samples.tolist()}
    if not isinstance(value, dict) or value.get("distribution") == "scipy":
        return _from_scipy(value)
    given = {key: item for key, item in value.items() if key != "distribution" and item is not None}
    written = str(value.get("distribution", "")).strip().lower()
    name = written.replace("-", "_").replace(" ", "_").replace("loguniform", "log_uniform")
    if name not in TIMES:
        raise ValueError(f"has the unknown distribution '{shown(name)}'. {suggestion(name, TIMES)}")
    if set(given) not in map(set, TIMES[name]):
        wanted = ", or ".join(" and ".join(form) for form in TIMES[name])
        raise ValueError(f"has {', '.join(given) or 'no parameters'}; the {name} distribution takes {wanted}.")
    if name == "empirical":
        if not isinstance(given["samples"], list) or not given["samples"]:
            raise ValueError("needs a list of samples, such as [1.2, 1.5, 2.0].")
        samples = [_parameter("samples", item, unit, timed) for item in given["samples"]]
        if timed and not any(samples):
            raise ValueError("has only samples of 0; a time must be above 0.")
        return Law(name, {"samples": samples})
    parameters = {key: _parameter(key, item, unit, timed) for key, item in given.items()}
    if name == "uniform" and not parameters["low"] < parameters["high"]:
        raise ValueError("needs low below high.")
    if name == "log_uniform" and not 0 < parameters["low"] < parameters["high"]:
        raise ValueError("needs low below high, and above 0.")
    return Law(name, parameters)
