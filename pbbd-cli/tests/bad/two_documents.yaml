# error: several YAML documents
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
---
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
