# The full equation beside the linearized one, which overrates a high charge.
output: out/chemistry/linearized
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: spectral}
stages:
  - {type: pair-force, charge: 1000, distances: [4, 5, 6, 7], fit: {from: 5}}
sweep:
  medium.linearized: [false, true]
