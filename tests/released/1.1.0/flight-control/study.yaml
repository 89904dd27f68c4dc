format: 1
name: Flight control
time_unit: h
currency: kEUR
horizon: 8760.0
mission_time: 10.0
deadline: 4.166666666666667e-06
run_period: 5.555555555555556e-06
versions:
- name: inhouse
  cost: 820.0
  depends_on: [c-runtime]
  failure_probability: 4e-10
  complexity: 4.0
  hazard_rate: 0.0002
  hazard_factor: 0.85
  repair_rate: 0.03
  repair_factor: 0.95
  faults: 12
  team_cost: 0.012
  supplier: us
- name: contractor
  cost: 560.0
  depends_on: [c-runtime]
  failure_probability: 9e-10
  complexity: 5.2
  hazard_rate: 0.0003
  hazard_factor: 0.88
  repair_rate: 0.02
  repair_factor: 0.92
  faults: 16
  team_cost: 0.01
  supplier: north
- {name: legacy, cost: 380.0, failure_probability: 3e-10, complexity: 6.4, hazard_rate: 0.00016, hazard_factor: 0.95, repair_rate: 0.012, repair_factor: 0.9, faults: 8, team_cost: 0.014, supplier: us}
- name: autocoded
  cost: 940.0
  depends_on: [c-runtime]
  failure_probability: 2e-10
  complexity: 4.8
  hazard_rate: 0.00012
  hazard_factor: 0.8
  repair_rate: 0.04
  repair_factor: 0.97
  faults: 9
  team_cost: 0.009
  supplier: south
- name: formal
  cost: 1900.0
  depends_on: [ada-runtime]
  failure_probability: 1e-11
  complexity: 4.4
  hazard_rate: 4e-05
  hazard_factor: 0.7
  repair_rate: 0.02
  repair_factor: 0.9
  faults: 4
  team_cost: 0.018
  supplier: west
- name: vendor
  cost: 690.0
  depends_on: [ada-runtime]
  failure_probability: 6e-10
  complexity: 3.6
  hazard_rate: 0.00024
  hazard_factor: 0.85
  repair_rate: 0.025
  repair_factor: 0.95
  faults: 14
  team_cost: 0.008
  supplier: north
- {name: minimal, cost: 1150.0, failure_probability: 1e-10, complexity: 2.8, hazard_rate: 0.0001, hazard_factor: 0.8, repair_rate: 0.035, repair_factor: 0.96, faults: 6, team_cost: 0.011, supplier: east}
hardware:
- {name: economy, cost: 45.0, max_count: 5, mtbf: 30000.0, mttr: 24.0, common_cause: 0.05, speed: 2160000.0}
- {name: standard, cost: 80.0, max_count: 5, mtbf: 60000.0, mttr: 24.0, common_cause: 0.03, speed: 3600000.0}
- {name: hardened, cost: 190.0, max_count: 3, mtbf: 400000.0, mttr: 24.0, common_cause: 0.01, speed: 3240000.0}
fixed:
- {name: c-runtime, cost: 40.0, mtbf: 200000.0, mttr: 8.0}
- {name: ada-runtime, cost: 120.0, mtbf: 1000000.0, mttr: 8.0}
- {name: power, cost: 60.0, mtbf: 20000000.0, mttr: 4.0}
rules:
- {at_most: 2, per: supplier}
related_faults: {all: 2e-16, voter: 1e-16}
costs: {operation: 0.02}
choose:
  versions: [1, 3, 5]
  maintenance: [1, 2, 3]
  hardware: [1, 2, 3, 4, 5]
minimize: [total_cost]
subject_to: [service_unreliability <= 5e-05, mission_loss_probability <= 2e-05]
designs:
  today:
    versions: {inhouse: 1, contractor: 1, legacy: 1}
    hardware: {standard: 3}
uncertain:
  versions.inhouse.hazard_rate: {distribution: lognormal, median: 0.0002, error_factor: 2.0}
  versions.contractor.hazard_rate: {distribution: lognormal, median: 0.0003, error_factor: 2.0}
  versions.legacy.hazard_rate: {distribution: lognormal, median: 0.00016, error_factor: 1.5}
  versions.autocoded.hazard_rate: {distribution: lognormal, median: 0.00012, error_factor: 2.0}
  versions.formal.hazard_rate: {distribution: lognormal, median: 4e-05, error_factor: 2.0}
  versions.vendor.hazard_rate: {distribution: lognormal, median: 0.00024, error_factor: 2.0}
  versions.minimal.hazard_rate: {distribution: lognormal, median: 0.0001, error_factor: 2.0}
  hardware.economy.common_cause: {distribution: uniform, low: 0.02, high: 0.1}
samples: 16
