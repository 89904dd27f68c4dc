profile:
- name: usual
  probability: 0.7993333333333
  failure_rate: 0.000743014
  run_time: {distribution: gamma, shape: 8.83361, scale: 0.508988}
- name: hard
  probability: 0.2006666666667
  failure_rate: 0.00237561
  run_time: {distribution: lognormal, median: 14.0831, sigma: 0.385688}
uncertain:
  profile.1.failure_rate: {distribution: gamma, shape: 4.5, scale: 0.000185753}
  profile.1.run_time.shape: {distribution: lognormal, median: 8.83361, sigma: 0.0400942}
  profile.1.run_time.scale: {distribution: lognormal, median: 0.508988, sigma: 0.0412549}
  profile.2.failure_rate: {distribution: gamma, shape: 10.5, scale: 0.000237561}
  profile.2.run_time.median: {distribution: lognormal, median: 14.0831, sigma: 0.0222668}
  profile.2.run_time.sigma: {distribution: lognormal, median: 0.385688, sigma: 0.0416519}
  profile.2.probability: {distribution: beta, alpha: 300.799, beta: 1198.2}
