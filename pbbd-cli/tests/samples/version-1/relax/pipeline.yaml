seed: 6
checkpoint_seconds: 1.0e-9
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 400, displacement: 0.3}
  - {type: relax, tolerance: 1.0e-6}
  - {type: forces}
