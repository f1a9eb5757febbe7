# Latex of 500 nm in 1 mM salt.
medium: {bjerrum_length: 0.00143, kappa: 52}
interaction: {type: auto}
stages:
  - {type: read, file: micron_latex.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 5e-05}
