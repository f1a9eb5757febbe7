# error: the spheres jam
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: random, count: 40, volume_fraction: 0.4, gap: 0.5, charge: 1}
  - {type: forces}
