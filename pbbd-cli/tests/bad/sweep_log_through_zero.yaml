# error: cannot reach or cross zero
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
sweep: {stages.0.charge: {from: -5, to: 5, count: 3, spacing: log}}
