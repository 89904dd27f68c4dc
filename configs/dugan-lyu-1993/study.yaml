# Three lanes with hardware and related software faults: the by-time data of Dugan and Lyu (1993).
# by-time.csv and by-case.csv hold the paper's counts. Try: nvpopt fit coincidences by-time.csv
format: 1
name: Hardware and software faults (Dugan and Lyu, 1993)
time_unit: h
mission_time: 1000

versions:                   # P_V, for each run
  - {name: v, failure_probability: 0.0003, max_count: 5}
hardware:                   # λ of permanent faults, and P_H of a transient in one run
  - {name: cpu, failure_rate: 1e-5, transient_probability: 2.8e-8, max_count: 5}

related_faults: {pair: 6e-7, all: 0, voter: 1e-7}

lanes:                      # each version runs on a unit of its own
  coverage: 0.999           # the system survives this share of permanent faults
  related_in_simplex: false # as in the paper; by default, `all` also strikes a lone lane

choose:
  versions: [1, 3, 5]

minimize: version_count
subject_to:
  - final_unacceptable_probability <= 2e-4

designs:
  simplex: {versions: {v: 1}, hardware: {cpu: 1}}
  triplex: {versions: {v: 3}, hardware: {cpu: 3}}
