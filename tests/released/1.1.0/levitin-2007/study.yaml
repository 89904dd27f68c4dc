format: 1
name: Execution time (Levitin, Xie and Zhang, 2007)
deadline: 12.0
versions:
- {name: v1, reliability: 0.7, complexity: 46.0}
- {name: v2, reliability: 0.6, complexity: 57.0}
- {name: v3, reliability: 0.8, complexity: 70.0}
- {name: v4, reliability: 0.6, complexity: 72.0}
- {name: v5, reliability: 0.9, complexity: 83.0}
hardware:
- {name: pu1, speed: 14.0, availability: 0.75}
- {name: pu2, speed: 12.0, availability: 0.78}
- {name: pu3, speed: 8.0, availability: 0.9}
- {name: pu4, speed: 8.0, availability: 0.87}
- {name: pu5, speed: 8.0, availability: 0.92}
- {name: pu6, speed: 6.0, availability: 0.81}
choose:
  versions: [2, 3, 4, 5]
  votes: [2]
minimize: [hardware_count, deadline_unreliability]
designs:
  m2:
    versions: {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: {pu1: 1, pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}
  m3:
    versions: {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: {pu1: 1, pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}
    votes: 3
  m4:
    versions: {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: {pu1: 1, pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}
    votes: 4
  m2 on five:
    versions: {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: {pu2: 1, pu3: 1, pu4: 1, pu5: 1, pu6: 1}
  m2 on four:
    versions: {v1: 1, v2: 1, v3: 1, v4: 1, v5: 1}
    hardware: {pu3: 1, pu4: 1, pu5: 1, pu6: 1}
