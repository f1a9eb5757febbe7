# Unequal spheres of opposite charge, down to near contact. The force is far from Yukawa there.
output: out/chemistry/contact
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: spectral}
stages:
  - type: pair-force
    charge: [500, -80]
    radius: [1, 0.5]
    distances: [1.6, 1.7, 2, 2.5, 3, 4, 5]
    fit: {from: 3}
