# The fewest versions for a failure probability per run: Goševa-Popstojanova and Grnarov (1995).
format: 1
name: Performability (Goševa-Popstojanova and Grnarov, 1995)
time_unit: ms
deadline: 30
mission_time: 10 h

profile:                    # the paper's P1: nearly all runs are quick and safe, and a few are neither
  - {name: usual, probability: 0.999, failure_rate: 1e-8, execution_rate: 0.5}
  - {name: hard, probability: 0.001, failure_rate: 1e-4, execution_rate: 0.2}

versions:                   # one row stands for up to 25 independently built versions
  - {name: v, max_count: 25}

choose:
  versions: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25]
  votes: majority

minimize: version_count
subject_to:
  - run_failure_probability <= 1e-7

designs:
  one: {versions: {v: 1}}
  three: {versions: {v: 3}}
  five: {versions: {v: 5}}
