versions:
- {name: ada, failure_probability: 0.000901725}
- {name: c, failure_probability: 0.00139182}
- {name: cpp, failure_probability: 0.00124179}
- {name: go, failure_probability: 0.00201694}
- {name: java, failure_probability: 0.00162186}
- {name: rust, failure_probability: 0.000556659}
related_faults: {pair: 3.86928e-05, all: 0.0}
uncertain:
  related_faults.pair: {distribution: beta, alpha: 111.051, beta: 2869950.0}
  related_faults.all: {distribution: beta, alpha: 0.504097, beta: 262452.0}
