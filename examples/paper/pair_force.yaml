# Two isolated spheres against DLVO theory, the paper's first result.
# The weak charge follows DLVO; the strong one has its form, with a smaller effective charge.
output: out/paper/pair_force
medium: {bjerrum_length: 0.012, kappa: 0.5}
interaction: {type: spectral}
stages:
  - {type: pair-force, charge: 4, distances: [3, 4, 5, 6, 7, 8], fit: {from: 5}}
sweep:
  medium.kappa: [0.5, 0.1]
  stages.0.charge: [4, 400]
