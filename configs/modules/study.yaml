# Three modules in series, each with its own voter: the front of cost and reliability under a memory budget.
# The figures are illustrative.
format: 1
name: Sense, plan and act

versions: versions.csv      # its `module` column says where each row belongs
resources: [memory]         # a further column to add up; it becomes a metric
related_faults: {voter: 1e-9}

choose:                     # for each module
  versions: [1, 3, 5]
  votes: majority

minimize: [total_cost, unreliability]
subject_to:
  - memory <= 900
  - act.unreliability <= 1e-5       # one module's own metric
