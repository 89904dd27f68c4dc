# A service in three tiers and three zones: which instances to run where.
# The figures are illustrative, and describe no real provider. Costs are for a month.
format: 1
name: Tiers in zones
time_unit: h
horizon: 1 mo

# Each row is a kind of instance in one zone. Its `module` is its tier, and it `depends_on` its zone.
versions: instances.csv

fixed:                      # not chosen. A zone's cost counts once, if anything runs there
  - {name: zone-a, cost: 20, mtbf: 20000, mttr: 3}
  - {name: zone-b, cost: 20, mtbf: 30000, mttr: 3}
  - {name: zone-c, cost: 15, mtbf: 12000, mttr: 4}
  - {name: balancer, cost: 25, mtbf: 400000, mttr: 0.5}    # nothing depends on it, so it is in series

modules:
  - {name: web, choose: {versions: 2..4, votes: 2}}        # the load takes two
  - {name: app, choose: {versions: 1..3, votes: 1}}
  - name: db
    choose: {versions: [1, 3], votes: majority}            # a majority must be up
    rules: [{at_most: 1, per: depends_on}]                 # no two replicas in one zone

minimize: total_cost
subject_to:
  - service_unreliability <= 1e-5
  - outage_rate <= 2e-5
