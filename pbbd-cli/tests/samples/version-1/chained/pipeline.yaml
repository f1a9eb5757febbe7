output: 1.10
interaction: {type: yukawa}
stages:
  - {type: read, file: start.xyz, radius: 1, charge: 0}
  - type: brownian
    steps: 2
    dt: 0.01
    observe: [{type: msd, every: 1}, {type: structure-factor, every: 2, k_max: 1.8}]
