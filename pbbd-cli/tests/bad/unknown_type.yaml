# error: unknown_type.yaml:5: stages.1.type: unknown name `force`; did you mean `forces`?
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500}
  - {type: force}
