# Large spheres among ones a tenth their size.
medium: {bjerrum_length: 0.007, kappa: 3}
interaction: {type: auto}
stages:
  - {type: read, file: size_mixture.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 3e-05}
