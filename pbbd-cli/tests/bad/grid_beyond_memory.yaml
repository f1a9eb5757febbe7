# error: GB
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: particles, box: [9000, 9000, 9000], positions: [[1, 1, 1]], charge: 500}
  - {type: forces}
