format: 1
name: Cooling, from a fault tree
versions:
- {name: plain, cost: 10.0, max_count: 2, failure_probability: 0.02}
- {name: sturdy, cost: 35.0, max_count: 2, failure_probability: 0.004}
modules:
- {name: pump}
- {name: fan}
fixed:
- {name: power, cost: 0.0, availability: 0.99999}
structure: {file: structure.xml, top: too-hot}
choose:
  versions: [1, 2]
  votes: [1]
minimize: [total_cost]
subject_to: [unreliability <= 3e-05]
