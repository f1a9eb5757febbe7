# The effective force F_AB at weak screening. Beyond the mean distance of 5.2 the spheres in between
# cut it off below the Yukawa law, by an amount that depends on the lattice and the line.
output: out/paper/many_body
medium: {bjerrum_length: 0.012, kappa: 0.2}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 1000}
  - {type: effective-force, direction: [1, 1, 0], distances: [4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5]}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5, 6, 7, 8, 9, 10, 11]}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 5, 6, 7, 8, 9, 10, 11]}
  - {type: lattice, structure: bcc, cells: 3, volume_fraction: 0.03, charge: 1000}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 5, 6, 7, 8]}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5, 6, 7, 8, 9]}
