# The effective force F_AB at strong screening, the paper's second result: three lines in fcc
# (108 spheres) and two in bcc (54). It is Yukawa, and nearly the same along every line.
output: out/paper/effective_force
medium: {bjerrum_length: 0.012, kappa: 2}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 3000}
  - {type: effective-force, direction: [1, 1, 0], distances: [4, 4.5, 5, 5.5, 6, 6.5, 7]}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5, 6, 7]}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 5, 6, 7]}
  - {type: lattice, structure: bcc, cells: 3, volume_fraction: 0.03, charge: 3000}
  - {type: effective-force, direction: [1, 1, 1], distances: [4, 5, 6, 7]}
  - {type: effective-force, direction: [1, 0, 0], distances: [4, 5, 6, 7]}
