# A service with a web tier and a database: which instances to run where, and whether a second region pays.
# The figures are illustrative, and describe no real provider. Costs are for a month.
format: 1
name: Tiers in zones
time_unit: h
horizon: 30 d

# Each row is an offer for one tier in one region, which is its `module`.
versions: instances.csv

fixed:                      # not chosen. Each is paid for once, if anything runs there
  - {name: east, cost: 60, mtbf: 3 y, mttr: 3, failover_time: 10 min}
  - {name: west, cost: 90, mtbf: 3 y, mttr: 3}             # a standby, so its loss interrupts nothing
  - {name: east-a, cost: 0, availability: 99.98%}
  - {name: east-b, cost: 0, availability: 99.98%}

demand:                     # requests a second, as is the instances' capacity
  - {level: 1400, probability: 90%}
  - {level: 2400, probability: 10%}

structure:                  # either region can serve, with both its tiers
  any: [{all: [web-east, db-east]}, {all: [web-west, db-west]}]
choose: {versions: 0..6, votes: 1}                         # 0 leaves a tier out

minimize: total_cost
subject_to:
  - service_reliability >= 99.95%
