medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: cell-model, charge: 700, volume_fraction: 0.03}
sweep:
  medium.kappa: [0.7, 1.2]
