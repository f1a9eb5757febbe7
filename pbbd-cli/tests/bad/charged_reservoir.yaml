# error: medium.ions: the ions are not neutral
medium: {bjerrum_length: 0.012, ions: [{valency: 2, concentration: 1}, {valency: -1, concentration: 1}]}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
