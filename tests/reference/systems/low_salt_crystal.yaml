# The paper's case of strong many-body forces.
medium: {bjerrum_length: 0.012, kappa: 0.2}
interaction: {type: auto}
stages:
  - {type: read, file: low_salt_crystal.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.002}
