# Versions and maintenance for an availability target: Table 8 of Xie, Xiong and Ng (2014).
# Try: nvpopt solve study.yaml --set subject_to.min_availability=0.97
format: 1
name: Availability and cost (Xie, Xiong and Ng, 2014)
horizon: 120                # L, the operating cycle

# A version fails at hazard_rate and is repaired at repair_rate. Each repair removes one of its
# faults, and multiplies the two rates by hazard_factor and repair_factor.
versions:
  - {name: A, cost: 100, hazard_rate: 0.1, hazard_factor: 0.80, repair_rate: 1, repair_factor: 0.90, faults: 10, team_cost: 10}
  - {name: B, cost: 100, hazard_rate: 0.1, hazard_factor: 0.85, repair_rate: 1, repair_factor: 0.95, faults: 10, team_cost: 10}
  - {name: C, cost: 100, hazard_rate: 0.1, hazard_factor: 0.70, repair_rate: 1, repair_factor: 0.95, faults: 10, team_cost: 10}

costs: {operation: 1, downtime: 500}    # for each unit of time

choose:
  versions: [1, 3]          # one version alone, or two of three
  votes: majority
  maintenance: 1..6         # k_i multiplies a version's repair rate and its team's cost

minimize: total_cost
subject_to:
  - min_availability >= 0.95

designs:
  A: {versions: {A: 1}}
  B: {versions: {B: 1}}
  C: {versions: {C: 1}}
  ABC: {versions: {A: 1, B: 1, C: 1}}
