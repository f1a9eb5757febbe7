# Latex of 100 nm in 0.1 mM salt, very dilute.
medium: {bjerrum_length: 0.00715, kappa: 3.3}
interaction: {type: auto}
stages:
  - {type: read, file: dilute_latex.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.006}
