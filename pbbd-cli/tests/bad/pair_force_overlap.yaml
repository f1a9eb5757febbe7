# error: the spheres overlap at 2.2
medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: pair-force, charge: 100, radius: [1, 1.5], distances: [2.2, 3]}
