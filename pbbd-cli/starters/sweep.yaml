# The cell model over a plane of salt and charge: the effective charge saturates.
medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: cell-model, charge: 100, volume_fraction: 0.03}
sweep:
  medium.kappa: [0.5, 1, 2]
  stages.0.charge: {from: 100, to: 10000, count: 9, spacing: log}
