# error: key_twice.yaml:5: medium: the key `kappa` is given twice
medium:
  kappa: 1
  bjerrum_length: 0.012
  kappa: 2
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
