# error: sweep_last_point.yaml:7: medium.kappa: -2.0 is out of range
# error: in the sweep's point 2 (medium.kappa = -2)
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
sweep:
  medium.kappa: [1, 2, -2]
