# The paper's crystal, close to melting.
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: auto}
stages:
  - {type: read, file: standard.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.006}
