# Silica of 50 nm at pH 6 in 0.1 mM salt.
medium: {bjerrum_length: 0.0143, kappa: 1.65}
interaction: {type: auto}
stages:
  - {type: read, file: regulated_silica.xyz, surface: {type: charge-regulation, ph: 6, acid: {density: 20000, pk: 7.5}}}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.001}
