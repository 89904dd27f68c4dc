"""Tunings under which a study that is small enough to list takes the paths of a large one."""

from dataclasses import replace

from nvpopt.solvers.tuning import Tuning

AS_SHIPPED = Tuning()

PROOF_ALONE = Tuning(
    heuristics=False,
    few_designs=0,
    screened_designs=0,
    listed_architecture=0,
    few_options=0,
    largest_batch=16,
    staircase_children=0,
    sketch_points=4,
    fewest_corners=2,
    window_corners=4,
    pacemakers=2,
    samples_per_group=3,
    sieved_designs=0,
)
"""Nothing is listed and nothing is guessed, so whatever is found, the proof has found it."""

CRAMPED = replace(
    PROOF_ALONE,
    heuristics=True,
    largest_batch=64,
    coarse_steps=3,
    fineness=0.05,
    speed_cells=3,
    module_beam=1,
    listed_options=0,
    listed_joint_options=0,
    series_beam=1,
    widest_series_beam=8,
    staircase_steps=3,
    structure_steps=5,
    structure_beam=1,
    widest_structure_beam=16,
    nodes_per_corner=1,
)
"""Beams are too narrow to find much, tables are coarse, and every module is too large to list."""

TUNINGS = {"as shipped": AS_SHIPPED, "proof alone": PROOF_ALONE, "cramped": CRAMPED}
