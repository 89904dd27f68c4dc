format: 1
name: Tiers in zones
time_unit: h
horizon: 730.0
versions:
- name: spot-a
  cost: 18.0
  max_count: 2
  module: web
  mtbf: 150.0
  mttr: 0.25
  common_cause: 0.05
  depends_on: [zone-a]
- name: spot-b
  cost: 20.0
  max_count: 2
  module: web
  mtbf: 150.0
  mttr: 0.25
  common_cause: 0.05
  depends_on: [zone-b]
- name: spot-c
  cost: 16.0
  max_count: 2
  module: web
  mtbf: 150.0
  mttr: 0.25
  common_cause: 0.05
  depends_on: [zone-c]
- name: reserved-a
  cost: 45.0
  max_count: 2
  module: web
  mtbf: 5000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-a]
- name: reserved-b
  cost: 50.0
  max_count: 2
  module: web
  mtbf: 5000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-b]
- name: reserved-c
  cost: 40.0
  max_count: 2
  module: web
  mtbf: 5000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-c]
- name: spot-a
  cost: 30.0
  max_count: 2
  module: app
  mtbf: 150.0
  mttr: 0.4
  common_cause: 0.05
  depends_on: [zone-a]
- name: spot-b
  cost: 33.0
  max_count: 2
  module: app
  mtbf: 150.0
  mttr: 0.4
  common_cause: 0.05
  depends_on: [zone-b]
- name: spot-c
  cost: 27.0
  max_count: 2
  module: app
  mtbf: 150.0
  mttr: 0.4
  common_cause: 0.05
  depends_on: [zone-c]
- name: reserved-a
  cost: 75.0
  max_count: 2
  module: app
  mtbf: 4000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-a]
- name: reserved-b
  cost: 82.0
  max_count: 2
  module: app
  mtbf: 4000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-b]
- name: reserved-c
  cost: 68.0
  max_count: 2
  module: app
  mtbf: 4000.0
  mttr: 0.5
  common_cause: 0.02
  depends_on: [zone-c]
- name: standard-a
  cost: 90.0
  max_count: 1
  module: db
  mtbf: 3000.0
  mttr: 2.0
  common_cause: 0.02
  depends_on: [zone-a]
- name: standard-b
  cost: 99.0
  max_count: 1
  module: db
  mtbf: 3000.0
  mttr: 2.0
  common_cause: 0.02
  depends_on: [zone-b]
- name: standard-c
  cost: 81.0
  max_count: 1
  module: db
  mtbf: 3000.0
  mttr: 2.0
  common_cause: 0.02
  depends_on: [zone-c]
- name: premium-a
  cost: 170.0
  max_count: 1
  module: db
  mtbf: 15000.0
  mttr: 1.0
  common_cause: 0.02
  depends_on: [zone-a]
- name: premium-b
  cost: 187.0
  max_count: 1
  module: db
  mtbf: 15000.0
  mttr: 1.0
  common_cause: 0.02
  depends_on: [zone-b]
- name: premium-c
  cost: 153.0
  max_count: 1
  module: db
  mtbf: 15000.0
  mttr: 1.0
  common_cause: 0.02
  depends_on: [zone-c]
modules:
- name: web
  choose:
    versions: [2, 3, 4]
    votes: [2]
- name: app
  choose:
    versions: [1, 2, 3]
    votes: [1]
- name: db
  choose:
    versions: [1, 3]
  rules:
  - {at_most: 1, per: depends_on}
fixed:
- {name: zone-a, cost: 20.0, mtbf: 20000.0, mttr: 3.0}
- {name: zone-b, cost: 20.0, mtbf: 30000.0, mttr: 3.0}
- {name: zone-c, cost: 15.0, mtbf: 12000.0, mttr: 4.0}
- {name: balancer, cost: 25.0, mtbf: 400000.0, mttr: 0.5}
minimize: [total_cost]
subject_to: [service_unreliability <= 1e-05, outage_rate <= 2e-05]
