# error: medium.salt: this is ambiguous without a unit
medium: {bjerrum_length: 0.012, salt: 0.1}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
