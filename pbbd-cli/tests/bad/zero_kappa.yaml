# error: or `salt_free: true`
medium: {bjerrum_length: 0.012, kappa: 0}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
