# Classifiers that vote and may abstain: the lowest price for each request at which few answers are wrong.
# The models, their prices and their answers are synthetic.
format: 1
name: Voting ensemble of classifiers (synthetic data)
currency: USD

outcomes: {file: synthetic-answers.csv, truth: label}
versions:                       # the price of 1,000 calls
  - {name: tiny-a, price: 0.1}
  - {name: tiny-b, price: 0.15}
  - {name: small-a, price: 0.4}
  - {name: small-c, price: 0.5}
  - {name: medium-b, price: 1.5}
  - {name: medium-c, price: 1.2}
  - {name: large-a, price: 8}
  - {name: large-b, price: 12}
per_call: [price]
choose: {versions: 1..5, votes: 1..5}

minimize: price_per_request
subject_to:
  - observed_wrong <= 2.5%
  - observed_undecided <= 8%

designs:
  today: {versions: {large-b: 1}, votes: 1}
