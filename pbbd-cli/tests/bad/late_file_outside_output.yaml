# error: stages.2.file: "../final.xyz" leaves the output folder
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500}
  - {type: brownian, steps: 100000000, dt: 0.01}
  - {type: write, file: ../final.xyz}
