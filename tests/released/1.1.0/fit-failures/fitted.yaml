versions:
- {name: ada, hazard_rate: 0.00382448, hazard_factor: 0.919008, repair_rate: 0.30635, repair_factor: 0.966889, faults: 1}
- {name: c, hazard_rate: 0.00665743, hazard_factor: 0.929572, repair_rate: 0.191638, repair_factor: 0.97643, faults: 1}
- {name: java, hazard_rate: 0.00381548, hazard_factor: 0.908633, repair_rate: 0.33771, repair_factor: 0.975868, faults: 1}
uncertain:
  versions.ada.hazard_rate: {distribution: lognormal, median: 0.00379303, sigma: 0.335067}
  versions.ada.hazard_factor: {distribution: beta, alpha: 404.062, beta: 35.6098}
  versions.ada.repair_rate: {distribution: lognormal, median: 0.303831, sigma: 0.335067}
  versions.ada.repair_factor: {distribution: beta, alpha: 164.599, beta: 5.63671}
  versions.c.hazard_rate: {distribution: lognormal, median: 0.00658855, sigma: 0.26149}
  versions.c.hazard_factor: {distribution: beta, alpha: 1272.53, beta: 96.4112}
  versions.c.repair_rate: {distribution: lognormal, median: 0.189655, sigma: 0.26149}
  versions.c.repair_factor: {distribution: beta, alpha: 425.217, beta: 10.2644}
  versions.java.hazard_rate: {distribution: lognormal, median: 0.00376505, sigma: 0.291995}
  versions.java.hazard_factor: {distribution: beta, alpha: 940.664, beta: 94.5882}
  versions.java.repair_rate: {distribution: lognormal, median: 0.333246, sigma: 0.291995}
  versions.java.repair_factor: {distribution: beta, alpha: 247.71, beta: 6.12546}
