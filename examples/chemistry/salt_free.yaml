# A crystal in deionized water: counterions alone. The cell model gives nearly the same pressure.
output: out/chemistry/salt_free
medium: {bjerrum_length: 0.012, salt_free: true}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: bcc, cells: 2, volume_fraction: 0.03, charge: -500}
  - {type: forces}
  - {type: cell-model, charge: -500, volume_fraction: 0.03}
