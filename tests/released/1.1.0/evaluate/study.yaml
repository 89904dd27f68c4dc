format: 1
name: High-pressure shutdown loop
time_unit: h
currency: EUR
horizon: 87600.0
versions:
- {name: switch, cost: 450.0, max_count: 3, module: sensors, mttr: 8.0, common_cause: 0.1, hidden_rate: 2.4e-06, test_interval: 8760.0, test_cost: 60.0, spurious_rate: 3.5e-06, hazard_rate: 0.0}
- {name: transmitter, cost: 1400.0, max_count: 3, module: sensors, mttr: 8.0, common_cause: 0.05, hidden_rate: 6e-07, test_interval: 8760.0, test_cost: 90.0, spurious_rate: 2.2e-06, hazard_rate: 1.5e-06}
- {name: premium-transmitter, cost: 2900.0, max_count: 3, module: sensors, mttr: 8.0, common_cause: 0.02, hidden_rate: 1.2e-07, test_interval: 8760.0, test_cost: 90.0, spurious_rate: 7e-07, hazard_rate: 9e-07}
- {name: relay, cost: 900.0, max_count: 3, module: logic, mttr: 8.0, common_cause: 0.05, hidden_rate: 3e-07, test_interval: 8760.0, test_cost: 40.0, spurious_rate: 1.8e-06, hazard_rate: 0.0}
- {name: safety-plc, cost: 7500.0, max_count: 2, module: logic, mttr: 8.0, common_cause: 0.01, hidden_rate: 1.5e-08, test_interval: 8760.0, test_cost: 120.0, spurious_rate: 5e-07, hazard_rate: 1.1e-06}
- {name: ball-valve, cost: 6200.0, max_count: 2, module: valves, mttr: 24.0, common_cause: 0.1, hidden_rate: 2.8e-06, test_interval: 8760.0, test_cost: 450.0, spurious_rate: 1.9e-06, hazard_rate: 0.0}
- {name: premium-valve, cost: 9800.0, max_count: 2, module: valves, mttr: 24.0, common_cause: 0.05, hidden_rate: 9.5e-07, test_interval: 8760.0, test_cost: 450.0, spurious_rate: 1.2e-06, hazard_rate: 4e-07}
choose:
  maintenance: [1, 2, 4]
  architecture: [1oo1, 1oo2, 2oo2, 2oo3]
minimize: [total_cost]
subject_to: [pfd_avg <= 0.0007, spurious_trip_rate <= 1e-05]
designs:
  today:
    modules:
      sensors:
        versions: {transmitter: 2}
        votes: 1
      logic:
        versions: {relay: 1}
      valves:
        versions: {ball-valve: 1}
