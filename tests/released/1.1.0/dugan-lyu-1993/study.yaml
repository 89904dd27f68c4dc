format: 1
name: Hardware and software faults (Dugan and Lyu, 1993)
time_unit: h
mission_time: 1000.0
versions:
- {name: v, max_count: 5, failure_probability: 0.0003}
hardware:
- {name: cpu, max_count: 5, failure_rate: 1e-05, transient_probability: 2.8e-08}
related_faults: {pair: 6e-07, all: 0, voter: 1e-07}
lanes: {coverage: 0.999, related_in_simplex: false}
choose:
  versions: [1, 3, 5]
minimize: [version_count]
subject_to: [final_unacceptable_probability <= 0.0002]
designs:
  simplex:
    versions: {v: 1}
    hardware: {cpu: 1}
  triplex:
    versions: {v: 3}
    hardware: {cpu: 3}
