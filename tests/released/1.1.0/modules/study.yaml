format: 1
name: Sense, plan and act
versions:
- {name: kalman, cost: 120.0, max_count: 2, module: sense, failure_probability: 0.0004, memory: '40'}
- {name: particle, cost: 210.0, max_count: 2, module: sense, failure_probability: 9e-05, memory: '160'}
- {name: complementary, cost: 60.0, max_count: 3, module: sense, failure_probability: 0.002, memory: '10'}
- {name: lattice, cost: 340.0, max_count: 2, module: plan, failure_probability: 0.0003, memory: '120'}
- {name: sampling, cost: 260.0, max_count: 2, module: plan, failure_probability: 0.0008, memory: '90'}
- {name: rules, cost: 150.0, max_count: 3, module: plan, failure_probability: 0.003, memory: '20'}
- {name: pid, cost: 50.0, max_count: 3, module: act, failure_probability: 0.0002, memory: '5'}
- {name: predictive, cost: 190.0, max_count: 2, module: act, failure_probability: 3e-05, memory: '70'}
- {name: table, cost: 30.0, max_count: 3, module: act, failure_probability: 0.0009, memory: '15'}
related_faults: {voter: 1e-09}
resources: [memory]
choose:
  versions: [1, 3]
minimize: [total_cost, unreliability]
subject_to: [memory <= 900, act.unreliability <= 1e-05, unreliability <= 0.0001]
