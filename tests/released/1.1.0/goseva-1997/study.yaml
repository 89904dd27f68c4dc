format: 1
name: Mission reliability (Goševa-Popstojanova and Grnarov, 1997)
time_unit: ms
mission_time: 36000000.0
deadline: 30.0
versions:
- {name: v, max_count: 31}
profile:
- name: usual
  probability: 0.999
  failure_rate: 1e-08
  run_time: {distribution: truncated_normal, mean: 2.0, sd: 1.41421356}
- name: hard
  probability: 0.001
  failure_rate: 0.01
  run_time: {distribution: truncated_normal, mean: 8.0, sd: 2.82842712}
choose:
  versions: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31]
minimize: [version_count]
maximize: [mttf]
designs:
  one:
    versions: {v: 1}
  three:
    versions: {v: 3}
