# error: not_finite.yaml:2: medium.kappa: inf is not finite
medium: {bjerrum_length: 0.012, kappa: .inf}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
