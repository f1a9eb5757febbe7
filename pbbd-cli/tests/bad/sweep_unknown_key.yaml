# error: sweep_unknown_key.yaml:6: medium.kapa: unknown key `kapa`; did you mean `kappa`?
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
sweep:
  medium.kapa: [1, 2]
