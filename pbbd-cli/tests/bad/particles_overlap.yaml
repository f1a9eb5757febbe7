# error: spheres 0 and 1 overlap
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[0.5, 1, 1], [8.5, 1, 1]], charge: 1}
  - {type: forces}
