format: 1
name: Availability and cost (Xie, Xiong and Ng, 2014)
horizon: 120.0
versions:
- {name: A, cost: 100.0, hazard_rate: 0.1, hazard_factor: 0.8, repair_rate: 1.0, repair_factor: 0.9, faults: 10, team_cost: 10.0}
- {name: B, cost: 100.0, hazard_rate: 0.1, hazard_factor: 0.85, repair_rate: 1.0, repair_factor: 0.95, faults: 10, team_cost: 10.0}
- {name: C, cost: 100.0, hazard_rate: 0.1, hazard_factor: 0.7, repair_rate: 1.0, repair_factor: 0.95, faults: 10, team_cost: 10.0}
costs: {operation: 1.0, downtime: 500.0}
choose:
  versions: [1, 3]
  maintenance: [1, 2, 3, 4, 5, 6]
minimize: [total_cost]
subject_to: [min_availability >= 0.95]
designs:
  A:
    versions: {A: 1}
  B:
    versions: {B: 1}
  C:
    versions: {C: 1}
  ABC:
    versions: {A: 1, B: 1, C: 1}
uncertain:
  costs.downtime: {distribution: uniform, low: 300.0, high: 900.0}
confidence: 0.8
samples: 16
