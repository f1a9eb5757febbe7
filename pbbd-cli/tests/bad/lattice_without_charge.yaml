# error: add `charge`
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: lattice, cells: 2, volume_fraction: 0.03}
  - {type: forces}
