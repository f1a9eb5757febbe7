# error: stages.0.charge: the list has 3 values
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 1, 3], [5, 5, 5]], charge: [1, 2, 3]}
  - {type: forces}
