format: 1
name: Chosen on recorded tests
versions:
- {name: ada, cost: 300.0}
- {name: c, cost: 180.0}
- {name: cpp, cost: 190.0}
- {name: go, cost: 240.0}
- {name: java, cost: 220.0}
- {name: rust, cost: 330.0}
choose:
  versions: [1, 3, 5]
minimize: [total_cost]
subject_to: [observed_unreliability_upper <= 0.0001]
designs:
  cheapest three:
    versions: {c: 1, cpp: 1, java: 1}
outcomes: outcomes.csv
