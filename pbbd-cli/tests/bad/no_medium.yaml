# error: the pipeline has no `medium`
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500}
  - {type: forces}
