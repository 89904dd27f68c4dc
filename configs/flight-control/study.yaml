# A 50 Hz control loop with every source of failure at once: outages, wrong runs, hardware, shared code and a deadline.
# The figures are illustrative, and describe no real product.
format: 1
name: Flight control
time_unit: h                # plain times are in hours; a value may carry its own unit
currency: kEUR

horizon: 1 y                # the first year in service, over which availability and costs count
mission_time: 10 h          # one long flight
run_period: 20 ms           # one run of the control law starts each period
deadline: 15 ms             # and must have its answer by then

# Each input is one distinct source of failure.
versions: versions.csv      # hazard_rate: it crashes, and is down until repaired. failure_probability: one run is wrong
hardware: hardware.csv      # mtbf and mttr of a processor. common_cause: the share of faults that take all of its kind
fixed:                      # a version fails with the runtime that it depends_on. The supply is in series with all
  - {name: c-runtime, cost: 40, mtbf: 2e5, mttr: 8}
  - {name: ada-runtime, cost: 120, mtbf: 1e6, mttr: 8}
  - {name: power, cost: 60, mtbf: 2e7, mttr: 4}
related_faults: {all: 2e-16, voter: 1e-16}     # for each run: a flaw in the specification, and one in the voter

rules:
  - {at_most: 2, per: supplier}

costs: {operation: 0.02 /h}

choose:
  versions: [1, 3, 5]       # how many vote
  votes: majority
  maintenance: 1..3         # each version's repair effort: multiplies its repair rate and its team's cost
  hardware: 1..5            # how many processors share the work

minimize: total_cost
subject_to:
  - service_unreliability <= 5e-5       # a request gets no right answer in time
  - mission_loss_probability <= 2e-5    # that happens at least once in a flight, with nothing repaired

designs:                    # for `nvpopt evaluate` and `nvpopt simulate`
  today:
    versions: {inhouse: 1, contractor: 1, legacy: 1}
    hardware: {standard: 3}

# For `nvpopt uncertainty`. Add `confidence: 0.95`, and `nvpopt solve` finds the robust design.
uncertain:
  versions.inhouse.hazard_rate: {distribution: lognormal, median: 2.0e-4, error_factor: 2}
  versions.contractor.hazard_rate: {distribution: lognormal, median: 3.0e-4, error_factor: 2}
  versions.legacy.hazard_rate: {distribution: lognormal, median: 1.6e-4, error_factor: 1.5}
  versions.autocoded.hazard_rate: {distribution: lognormal, median: 1.2e-4, error_factor: 2}
  versions.formal.hazard_rate: {distribution: lognormal, median: 0.4e-4, error_factor: 2}
  versions.vendor.hazard_rate: {distribution: lognormal, median: 2.4e-4, error_factor: 2}
  versions.minimal.hazard_rate: {distribution: lognormal, median: 1.0e-4, error_factor: 2}
  hardware.economy.common_cause: {distribution: uniform, low: 0.02, high: 0.1}
