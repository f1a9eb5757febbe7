# Micelles without salt, whose counterions are correlated. The correction lowers the pressure.
output: out/chemistry/correlations
medium: {bjerrum_length: 0.325, salt_free: true, correlations: true}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.1, charge: -60}
  - {type: forces}
  - {type: cell-model, charge: -60, volume_fraction: 0.1}
sweep:
  medium.correlations: [false, true]
