"""The numbers that decide how a search spends its time and its memory.

None of them bears on what is proved. The tests rely on that: they turn the heuristics off and the thresholds down, so
that a study that is small enough to list takes the paths of a large one.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The defaults were found by timing `benchmarks/`."""

    heuristics: bool = True
    """Look for good designs before a proof begins. A good design in hand makes every bound prune more."""

    # Memory. docs/limits.md states these three.
    waiting_bytes: int = 2**30
    """The nodes that wait in a tree may take so much. Past it the search stops, with the best design so far."""
    table_entries: int = 60_000_000
    """The most numbers in one set of dynamic-programming tables. Their steps get coarser to keep within it."""
    option_entries: int = 80_000_000
    """The most numbers in the options of all modules, with their features."""
    largest_batch: int = 10_000_000
    """The most nodes that are branched on at once, or designs that are listed at once."""

    # Which way to go
    few_designs: int = 5_000
    """A space of so few designs is listed faster than any table is filled."""
    listable_designs: int = 30_000_000
    """So many designs can be listed within the default time limit, if no bound helps."""
    listed_front: int = 1_000_000
    """A front of three or more objectives in one module is listed faster than it is bounded, up to so many designs."""
    screened_designs: int = 500
    """In a space of at least so many, a design is bounded at a few instants before its whole curve is computed."""

    # One module
    listed_architecture: int = 3_000
    """An architecture with at most so many designs is listed, and gets no tree."""
    coarse_steps: int = 48
    """The steps of budget in the tables of a first look."""
    fineness: float = 1.0
    """A factor on the steps of budget in the tables of a proof. Finer tables prune more, and take longer to fill."""
    module_beam: int = 24
    """The width of a beam."""
    speed_cells: int = 256
    """The cells of a table of hardware speeds, where the speeds have no common step."""

    # The options of several modules
    few_options: int = 100
    """A module with fewer designs is listed without first asking which of them the budgets allow."""
    listed_options: int = 300_000
    """A module with more designs is not listed, if branch and bound can find those that no other beats."""
    listed_joint_options: int = 20_000
    """The same where the scores do not separate. Each option then takes far more time, and dominance drops none."""

    # Modules in series
    series_beam: int = 24
    widest_series_beam: int = 2_000
    staircase_children: int = 1_000
    """Staircases are built once so many children of one batch have passed the Lagrangian bounds."""
    staircase_steps: int = 4_000

    # A structure
    structure_steps: int = 256
    """The steps of budget in its tables."""
    structure_beam: int = 48
    widest_structure_beam: int = 30_000

    # A front in series
    sketch_points: int = 6_000
    """The most points in a sketch of the front."""
    fewest_corners: int = 8
    """A front with fewer corners is traced point by point, with no windows."""
    window_corners: int = 48
    """The most corners that one window searches under. One set of multipliers suits about so many."""
    nodes_per_corner: int = 3_000
    """A window that takes more nodes than this for each corner is split in two."""

    # Heuristics
    descent_rounds: int = 8
    """The most rounds of local search that go into a first feasible design."""
    island_share: float = 0.02
    """Each island's share of the default number of evaluations. The local search gets the rest, and gains more."""

    # Robust design
    samples_per_group: int = 12
    """The most samples that one relaxation holds. Each adds its cases to the tables."""
    pacemakers: int = 32
    """So many designs of a large field go through the samples ahead of the others."""
    sieved_designs: int = 8
    """Fewer designs than this go straight to the samples, with no sieve."""


DEFAULT = Tuning()


def default_tuning() -> Tuning:
    """It is looked up at each call, so that a test can put another in its place for a whole analysis."""
    return DEFAULT
