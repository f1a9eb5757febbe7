# error: into a wall
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 1, 3], [5, 5, 5]], charge: 1, radius: [3.5, 1], walls: {}}
  - {type: forces}
