# A joint study: availability, a deadline and mission reliability for a 50 Hz control loop.
# The figures are illustrative, and describe no real product. Costs are in thousands of euros.
format: 1
name: Flight control
time_unit: h                # plain times are in hours; a value may carry its own unit

horizon: 1 y                # the first year in service, over which availability and costs count
mission_time: 10 h          # one long flight
run_period: 20 ms           # one run of the control law starts each period
deadline: 15 ms             # and must have its answer by then

# The three models describe the same software. In versions.csv:
#   failure_probability = hazard_rate × run_period      failure_scale = hazard_rate / 2e-4
#   time_scale = complexity / 4, since a standard unit does one unit of work in a millisecond.
versions: versions.csv
hardware: hardware.csv

# A version with both scales at 1 fails about 1.1e-9 of these runs, or 2e-4 times an hour.
profile:
  - name: cruise
    probability: 98 %
    failure_rate: 5e-4 /h
    run_time: {distribution: lognormal, median: 3.9 ms, sigma: 0.15}
  - name: manoeuvre
    probability: 2 %
    failure_rate: 2e-2 /h
    run_time: {distribution: lognormal, median: 5 ms, sigma: 0.2}

related_faults: {all: 2e-16, voter: 1e-16}     # for each run
costs: {operation: 0.02 /h, downtime: 10 /h}

choose:
  versions: [1, 3, 5]       # how many vote; a majority decides
  maintenance: 1..3         # each version's repair effort: multiplies its repair rate and its team's cost
  hardware: 1..5            # how many processors share the work

minimize: total_cost
subject_to:
  - min_availability >= 0.99995
  - deadline_unreliability <= 1e-9
  - mission_unreliability <= 1e-8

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
  costs.downtime: {distribution: uniform, low: 5, high: 20}
