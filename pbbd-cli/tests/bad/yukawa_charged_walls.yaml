# error: `yukawa` cannot be combined with a constant potential
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 6], positions: [[1, 1, 3]], charge: 30, walls: {surface: {type: constant-potential, potential: 2}}}
  - {type: forces}
