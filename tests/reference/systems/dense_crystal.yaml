# A concentrated crystal.
medium: {bjerrum_length: 0.012, kappa: 3}
interaction: {type: auto}
stages:
  - {type: read, file: dense_crystal.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 3e-05}
