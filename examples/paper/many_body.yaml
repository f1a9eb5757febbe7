# The effective force F_AB at weak screening. Beyond the mean distance of 5.2 the other spheres cut it
# off below the Yukawa law that fits near neighbours, by an amount that depends on lattice and line.
output: out/paper/many_body
medium: {bjerrum_length: 0.012, kappa: 0.2}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 1000}
  - type: effective-force
    direction: [1, 1, 0]
    distances: [4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 8.6]
    force_floor: 4
    fit: {to: 5.5}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5.5, 7, 8.5, 10, 11], force_floor: 4}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 6, 8, 9.5], force_floor: 4}
  - {type: lattice, structure: bcc, cells: 3, volume_fraction: 0.03, charge: 1000}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 5, 6, 7, 8], force_floor: 4}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5.5, 7, 8, 9], force_floor: 4}
