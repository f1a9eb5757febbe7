# Oppositely charged PMMA on the CsCl lattice; the spheres collide.
medium: {bjerrum_length: 0.01, kappa: 3.5}
interaction: {type: auto}
stages:
  - {type: read, file: ionic_crystal.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.002}
