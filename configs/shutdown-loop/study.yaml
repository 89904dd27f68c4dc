# A safety function of sensors, logic and valves: which votes and proof tests reach a PFDavg with few false trips.
# The data are illustrative.
format: 1
name: High-pressure shutdown loop
time_unit: h
currency: EUR
horizon: 10 y

versions: devices.csv
choose:
  architecture: [1oo1, 1oo2, 2oo2, 2oo3]
  maintenance: [1, 2, 4]          # tests in each test_interval: yearly, twice a year, quarterly

minimize: total_cost
subject_to:
  - pfd_avg <= 7e-4
  - spurious_trip_rate <= 1e-5    # for each hour: about one in 11 years
  - fault_tolerance >= 1          # as IEC 61511 asks at SIL 3

designs:
  today:
    modules:
      sensors: {versions: {transmitter: 2}, votes: 1}
      logic: {versions: {relay: 1}}
      valves: {versions: {ball-valve: 1}}
