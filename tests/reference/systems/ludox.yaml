# Silica of 8 nm ± 14% in 5 mM salt, as in X-ray scattering.
medium: {bjerrum_length: 0.0894, kappa: 1.86}
interaction: {type: auto}
stages:
  - {type: read, file: ludox.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.0007}
