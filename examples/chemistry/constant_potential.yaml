# Two spheres held at one potential. They lose charge as they come together.
output: out/chemistry/constant_potential
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: spectral}
stages:
  - type: pair-force
    surface: {type: constant-potential, potential: 3}
    distances: [2.5, 3, 4, 5, 6]
    fit: {from: 4}
