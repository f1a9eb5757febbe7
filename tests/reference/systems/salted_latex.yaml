# Latex of 100 nm in 1 mM salt.
medium: {bjerrum_length: 0.00715, kappa: 10.4}
interaction: {type: auto}
stages:
  - {type: read, file: salted_latex.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.0007}
