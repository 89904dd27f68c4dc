format: 1
name: Control network between a plant and its control room
time_unit: h
currency: EUR
horizon: 8760.0
versions:
- name: fibre
  cost: 4200.0
  max_count: 2
  module: plant-north
  mtbf: 43800.0
  mttr: 12.0
  common_cause: 0.1
  depends_on: [duct]
- {name: radio, cost: 6800.0, max_count: 2, module: plant-north, mtbf: 4380.0, mttr: 3.0, common_cause: 0.4}
- name: fibre
  cost: 3900.0
  max_count: 2
  module: plant-south
  mtbf: 43800.0
  mttr: 12.0
  common_cause: 0.1
  depends_on: [duct]
- {name: radio, cost: 7400.0, max_count: 2, module: plant-south, mtbf: 3504.0, mttr: 3.0, common_cause: 0.4}
- {name: copper, cost: 9100.0, max_count: 2, module: plant-south, mtbf: 17520.0, mttr: 8.0, common_cause: 0.2}
- {name: copper, cost: 900.0, max_count: 2, module: cross-link, mtbf: 17520.0, mttr: 8.0, common_cause: 0.2}
- {name: fibre, cost: 1500.0, max_count: 2, module: cross-link, mtbf: 70080.0, mttr: 12.0, common_cause: 0.1}
- {name: fibre, cost: 8800.0, max_count: 2, module: north-control, mtbf: 26280.0, mttr: 16.0, common_cause: 0.1}
- {name: leased-line, cost: 5200.0, max_count: 2, module: north-control, mtbf: 6132.0, mttr: 6.0, common_cause: 0.5}
- {name: radio, cost: 5600.0, max_count: 2, module: south-relay, mtbf: 4380.0, mttr: 3.0, common_cause: 0.4}
- {name: leased-line, cost: 4700.0, max_count: 2, module: south-relay, mtbf: 6132.0, mttr: 6.0, common_cause: 0.5}
fixed:
- {name: duct, cost: 0.0, mtbf: 87600.0, mttr: 48.0}
- {name: gateway, cost: 2500.0, mtbf: 350400.0, mttr: 4.0}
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
choose:
  versions: [1, 2, 3]
  votes: [1]
minimize: [total_cost]
subject_to: [mean_unavailability <= 2e-06]
designs:
  today:
    modules:
      plant-north:
        versions: {fibre: 1}
      plant-south:
        versions: {fibre: 1}
      cross-link:
        versions: {copper: 1}
      north-control:
        versions: {fibre: 1}
      south-relay:
        versions: {radio: 1}
