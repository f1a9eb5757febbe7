# PMMA of 1 µm in a solvent of low permittivity.
medium: {bjerrum_length: 0.01, kappa: 2.5}
interaction: {type: auto}
stages:
  - {type: read, file: pmma_in_oil.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.0004}
