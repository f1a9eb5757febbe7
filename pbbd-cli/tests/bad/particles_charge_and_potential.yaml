# error: sets the charge itself
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 1, 3], [5, 5, 5]], charge: 5, surface: {type: constant-potential, potential: 2}}
  - {type: forces}
