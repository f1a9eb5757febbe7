# A small protein in 50 mM salt; the spheres collide.
medium: {bjerrum_length: 0.42, kappa: 1.25}
interaction: {type: auto}
stages:
  - {type: read, file: protein.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.03}
