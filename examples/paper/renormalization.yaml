# Z_eff and κ_eff against the bare charge, beside the cell model: the paper's third result.
# Each point is a Yukawa fit to F_AB along the line to the nearest neighbour.
output: out/paper/renormalization
medium: {bjerrum_length: 0.012, kappa: 2}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 3000}
  - {type: effective-force, distances: [4, 5, 6, 7]}
sweep:
  stages.0.structure: [fcc, bcc]
  stages.0.charge: [100, 400, 1000, 3000, 10000]
