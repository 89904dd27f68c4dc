"""Find the cheapest fault-tolerant N-version design that meets its requirements, and prove it.

`__all__` here and in `nvpopt.evaluators` is the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.2.0"

if TYPE_CHECKING:
    from .api.public import *  # noqa: F403

__all__ = [  # noqa: F405
    "Batch",
    "Bound",
    "Chance",
    "InputError",
    "Metric",
    "OutOfReach",
    "Outlook",
    "Problem",
    "Result",
    "ScoredDesign",
    "Study",
    "alternatives",
    "breakeven",
    "charts",
    "check_bound",
    "curves",
    "evaluate",
    "export",
    "fit_coincidences",
    "fit_failures",
    "fit_profile",
    "load",
    "load_plugin",
    "metrics",
    "nines",
    "pyomo_model",
    "register",
    "save",
    "sensitivity",
    "simulate",
    "solve",
    "sweep",
    "uncertainty",
]


def __getattr__(name: str) -> Any:
    """The API loads on first use, so that `nvpopt --help` does not wait for NumPy."""
    if name == "evaluators":
        return import_module(".evaluators", __name__)
    if name not in __all__:
        raise AttributeError(f"module 'nvpopt' has no attribute '{name}'")
    return getattr(import_module(".api.public", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "evaluators"]
