# Classifiers that vote and may abstain: the lowest price for each request at which few answers are wrong.
# The models, their prices and their answers are synthetic.
format: 1
name: Voting ensemble of classifiers (synthetic data)
currency: USD

outcomes: {file: synthetic-answers.csv, truth: label}
versions:                       # the price of one call
  - {name: tiny-a, price: 0.0001}
  - {name: tiny-b, price: 0.00015}
  - {name: small-a, price: 0.0004}
  - {name: small-c, price: 0.0005}
  - {name: medium-b, price: 0.0015}
  - {name: medium-c, price: 0.0012}
  - {name: large-a, price: 0.008}
  - {name: large-b, price: 0.012}
per_call: [price]
choose: {versions: 1..5, votes: 1..5}

minimize: price_per_request
subject_to:
  - observed_wrong <= 2.5%
  - observed_undecided <= 8%

designs:
  today: {versions: {large-b: 1}, votes: 1}
