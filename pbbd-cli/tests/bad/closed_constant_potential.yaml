# error: `closed` cannot be combined with a constant potential
medium: {bjerrum_length: 0.012, kappa: 1, closed: true}
stages:
  - {type: cell-model, volume_fraction: 0.03, surface: {type: constant-potential, potential: 2}}
