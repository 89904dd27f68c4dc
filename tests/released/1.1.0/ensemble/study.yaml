format: 1
name: Voting ensemble of classifiers (synthetic data)
currency: USD
versions:
- {name: tiny-a, price: '0.1'}
- {name: tiny-b, price: '0.15'}
- {name: small-a, price: '0.4'}
- {name: small-c, price: '0.5'}
- {name: medium-b, price: '1.5'}
- {name: medium-c, price: '1.2'}
- {name: large-a, price: '8'}
- {name: large-b, price: '12'}
per_call: [price]
choose:
  versions: [1, 2, 3, 4, 5]
  votes: [1, 2, 3, 4, 5]
minimize: [price_per_request]
subject_to: [observed_wrong <= 0.025, observed_undecided <= 0.08]
designs:
  today:
    versions: {large-b: 1}
    votes: 1
outcomes: {file: outcomes.csv, truth: label}
