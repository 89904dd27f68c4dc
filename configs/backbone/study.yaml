# A network with a cross-link and a shared duct: which links to double, for the availability that a plant needs.
# The data are illustrative.
format: 1
name: Control network between a plant and its control room
time_unit: h
currency: EUR
horizon: 1 y

# Each link is a module, which works if any of its lines does.
versions: lines.csv
choose: {versions: 1..3, votes: 1}

fixed:
  - {name: duct, cost: 0, mtbf: 10 y, mttr: 48 h}       # a digger cuts all fibres that lie in it
  - {name: gateway, cost: 2500, mtbf: 40 y, mttr: 4 h}

structure:
  from: plant
  to: control
  links:
    - [plant, north, plant-north]
    - [plant, south, plant-south]
    - [north, south, cross-link]
    - [north, control, north-control]
    - [south, relay, south-relay]
    - [relay, control, gateway]

minimize: total_cost
subject_to:
  - mean_unavailability <= 2e-6

designs:
  today:
    modules:
      plant-north: {versions: {fibre: 1}}
      plant-south: {versions: {fibre: 1}}
      cross-link: {versions: {copper: 1}}
      north-control: {versions: {fibre: 1}}
      south-relay: {versions: {radio: 1}}
