# error: medium.temperature: this is ambiguous without a unit
medium: {bjerrum_length: 0.012, kappa: 1, temperature: 25}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
