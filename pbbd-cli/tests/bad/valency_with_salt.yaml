# error: medium.counterion_valency: this belongs with `salt_free: true`
medium: {bjerrum_length: 0.012, kappa: 1, counterion_valency: 2}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
