# The effective charge, screening and pressure of a suspension, from the spherical cell model.
medium: {bjerrum_length: 0.012, kappa: 2}
stages:
  - {type: cell-model, charge: 3000, volume_fraction: 0.03}
