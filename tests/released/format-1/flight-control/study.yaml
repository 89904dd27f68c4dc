format: 1
name: Flight control
time_unit: h
horizon: 8760.0
mission_time: 10.0
deadline: 4.166666666666667e-06
run_period: 5.555555555555556e-06
versions:
- {name: inhouse, cost: 820.0, failure_probability: 1.1e-09, complexity: 4.0, hazard_rate: 0.0002, hazard_factor: 0.85, repair_rate: 0.03, repair_factor: 0.95, faults: 12, team_cost: 0.012, failure_scale: 1.0, time_scale: 1.0}
- {name: contractor, cost: 560.0, failure_probability: 1.7e-09, complexity: 5.2, hazard_rate: 0.0003, hazard_factor: 0.88, repair_rate: 0.02, repair_factor: 0.92, faults: 16, team_cost: 0.01, failure_scale: 1.5, time_scale: 1.3}
- {name: legacy, cost: 380.0, failure_probability: 8.9e-10, complexity: 6.4, hazard_rate: 0.00016, hazard_factor: 0.95, repair_rate: 0.012, repair_factor: 0.9, faults: 8, team_cost: 0.014, failure_scale: 0.8, time_scale: 1.6}
- {name: autocoded, cost: 940.0, failure_probability: 6.7e-10, complexity: 4.8, hazard_rate: 0.00012, hazard_factor: 0.8, repair_rate: 0.04, repair_factor: 0.97, faults: 9, team_cost: 0.009, failure_scale: 0.6, time_scale: 1.2}
- {name: formal, cost: 1900.0, failure_probability: 2.2e-10, complexity: 4.4, hazard_rate: 4e-05, hazard_factor: 0.7, repair_rate: 0.02, repair_factor: 0.9, faults: 4, team_cost: 0.018, failure_scale: 0.2, time_scale: 1.1}
- {name: vendor, cost: 690.0, failure_probability: 1.3e-09, complexity: 3.6, hazard_rate: 0.00024, hazard_factor: 0.85, repair_rate: 0.025, repair_factor: 0.95, faults: 14, team_cost: 0.008, failure_scale: 1.2, time_scale: 0.9}
- {name: minimal, cost: 1150.0, failure_probability: 5.6e-10, complexity: 2.8, hazard_rate: 0.0001, hazard_factor: 0.8, repair_rate: 0.035, repair_factor: 0.96, faults: 6, team_cost: 0.011, failure_scale: 0.5, time_scale: 0.7}
hardware:
- {name: economy, cost: 45.0, max_count: 5, speed: 2160000.0, availability: 0.999}
- {name: standard, cost: 80.0, max_count: 5, speed: 3600000.0, availability: 0.9995}
- {name: hardened, cost: 190.0, max_count: 3, speed: 3240000.0, availability: 0.99995}
profile:
- name: cruise
  probability: 0.98
  failure_rate: 0.0005
  run_time: {distribution: lognormal, median: 1.0833333333333333e-06, sigma: 0.15}
- name: manoeuvre
  probability: 0.02
  failure_rate: 0.02
  run_time: {distribution: lognormal, median: 1.388888888888889e-06, sigma: 0.2}
related_faults: {all: 2e-16, voter: 1e-16}
costs: {operation: 0.02, downtime: 10.0}
choose:
  versions: [1, 3, 5]
  maintenance: [1, 2, 3]
  hardware: [1, 2, 3, 4, 5]
minimize: [total_cost]
subject_to: [min_availability >= 0.99995, deadline_unreliability <= 1e-09, mission_unreliability <= 1e-08]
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
  costs.downtime: {distribution: uniform, low: 5.0, high: 20.0}
