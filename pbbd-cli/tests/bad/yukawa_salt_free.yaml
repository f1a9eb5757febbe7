# error: add `renormalize: true`
medium: {bjerrum_length: 0.012, salt_free: true}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 300}
  - {type: forces}
