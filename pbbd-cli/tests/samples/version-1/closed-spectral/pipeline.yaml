seed: 4
medium: {bjerrum_length: 0.012, kappa: 0.6, closed: true}
interaction: {type: spectral}
stages:
  - {type: particles, box: [8, 9, 8], positions: [[1, 2, 3], [4.2, 4.5, 3.6]], charge: 120}
  - {type: brownian, steps: 3, dt: 0.01, observe: [{type: msd, every: 1}, {type: energy, every: 1}]}
  - {type: forces}
