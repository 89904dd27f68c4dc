# From test logs to a design: the three of six versions that really fail together least.
# All data here is synthetic. The other two tables are for `nvpopt fit failures` and `nvpopt fit profile`.
format: 1
name: Chosen on recorded tests

outcomes: synthetic-outcomes.csv     # which versions passed which tests; equal rows are merged in `count`

versions:
  - {name: ada, cost: 300}
  - {name: c, cost: 180}
  - {name: cpp, cost: 190}
  - {name: go, cost: 240}
  - {name: java, cost: 220}
  - {name: rust, cost: 330}

choose:
  versions: [1, 3, 5]
  votes: majority

minimize: total_cost
subject_to:
  - observed_unreliability_upper <= 1e-4      # the 95% bound, so that luck on these tests does not count

designs:
  cheapest three: {versions: {c: 1, cpp: 1, java: 1}}
