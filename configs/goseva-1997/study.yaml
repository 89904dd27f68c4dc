# MTTF against the number of versions, with normal run times: Goševa-Popstojanova and Grnarov (1997).
format: 1
name: Mission reliability (Goševa-Popstojanova and Grnarov, 1997)
time_unit: ms
deadline: 30
mission_time: 10 h

profile:                    # the paper's P5; mean and sd are those before the cut at 0
  - {name: usual, probability: 0.999, failure_rate: 1e-8, run_time: {distribution: truncated_normal, mean: 2, sd: 1.41421356}}
  - {name: hard, probability: 0.001, failure_rate: 1e-2, run_time: {distribution: truncated_normal, mean: 8, sd: 2.82842712}}

versions:
  - {name: v, max_count: 31}

choose:
  versions: 1..31
  votes: majority

minimize: version_count     # with `maximize`, this asks for the Pareto front
maximize: mttf

designs:
  one: {versions: {v: 1}}
  three: {versions: {v: 3}}
