# Execution time on unlike processors: example 2 of Levitin, Xie and Zhang (2007).
# `nvpopt evaluate` gives the paper's Tables 5 and 6. The paper has no costs, so `nvpopt solve`
# trades the number of processors against the chance of a right answer in time.
format: 1
name: Execution time (Levitin, Xie and Zhang, 2007)
deadline: 12                # a task that ends exactly then is late

versions:                   # complexity is the work of one run
  - {name: v1, reliability: 0.7, complexity: 46}
  - {name: v2, reliability: 0.6, complexity: 57}
  - {name: v3, reliability: 0.8, complexity: 70}
  - {name: v4, reliability: 0.6, complexity: 72}
  - {name: v5, reliability: 0.9, complexity: 83}

hardware:                   # speed is work per unit of time; the running versions share it equally
  - {name: pu1, availability: 0.75, speed: 14}
  - {name: pu2, availability: 0.78, speed: 12}
  - {name: pu3, availability: 0.90, speed: 8}
  - {name: pu4, availability: 0.87, speed: 8}
  - {name: pu5, availability: 0.92, speed: 8}
  - {name: pu6, availability: 0.81, speed: 6}

choose:
  versions: 2..5
  votes: 2                  # the task ends at the second right answer

minimize: [hardware_count, deadline_unreliability]      # two objectives ask for the Pareto front

designs:
  m2:
    versions: &all {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: &six {pu1: 1, pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}
  m3: {versions: *all, hardware: *six, votes: 3}
  m4: {versions: *all, hardware: *six, votes: 4}
  m2 on five: {versions: *all, hardware: {pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}}
  m2 on four: {versions: *all, hardware: {pu3: 1, pu4: 1, pu5: 1, pu6: 1}}
