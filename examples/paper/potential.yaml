# The potential along [100] in fcc, beside the cell model's: the paper's fourth result.
# The line meets spheres at the distances 3 and 12.
output: out/paper/potential
medium: {bjerrum_length: 0.012, kappa: 0.3}
interaction: {type: spectral, accuracy: 1.0e-3}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.023, charge: 81}
  - {type: field-line, from: [-3, 0, 0], to: [15, 0, 0], points: 361, cell_model: true}
sweep:
  stages.0.charge: [21, 41, 61, 81]
