# error: `kappa` and `salt_free` cannot be combined
medium: {bjerrum_length: 0.012, kappa: 1, salt_free: true}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
