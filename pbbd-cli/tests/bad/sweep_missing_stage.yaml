# error: `stages` is a list of 1
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
sweep: {stages.3.charge: [1, 2]}
