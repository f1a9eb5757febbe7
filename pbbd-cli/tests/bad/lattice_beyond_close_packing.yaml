# error: stages.0.volume_fraction: the volume fraction is 0.6
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: sc, cells: 2, volume_fraction: 0.6, charge: 1}
  - {type: forces}
