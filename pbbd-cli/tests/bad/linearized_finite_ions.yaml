# error: `ion_volume_fraction` and `linearized` cannot be combined
medium: {bjerrum_length: 0.012, kappa: 1, linearized: true, ion_volume_fraction: 0.01}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
