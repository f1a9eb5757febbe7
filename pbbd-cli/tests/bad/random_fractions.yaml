# error: the fractions add up to 1.5
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: random, count: 9, volume_fraction: 0.1, charge: 1, species: [{fraction: 0.5}, {fraction: 1}]}
  - {type: forces}
