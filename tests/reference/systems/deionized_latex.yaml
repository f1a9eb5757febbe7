# Latex of 50 nm in 1 µM salt.
medium: {bjerrum_length: 0.0143, kappa: 0.165}
interaction: {type: auto}
stages:
  - {type: read, file: deionized_latex.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.02}
