format: 1
name: Performability (Goševa-Popstojanova and Grnarov, 1995)
time_unit: ms
mission_time: 36000000.0
deadline: 30.0
versions:
- {name: v, max_count: 25}
profile:
- {name: usual, probability: 0.999, failure_rate: 1e-08, execution_rate: 0.5}
- {name: hard, probability: 0.001, failure_rate: 0.0001, execution_rate: 0.2}
choose:
  versions: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25]
minimize: [version_count]
subject_to: [run_failure_probability <= 1e-07]
designs:
  one:
    versions: {v: 1}
  three:
    versions: {v: 3}
  five:
    versions: {v: 5}
