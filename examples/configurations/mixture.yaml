# Large and small spheres, packed at random and then mixed by Brownian dynamics.
seed: 3
output: out/mixture
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - type: random
    count: 200
    volume_fraction: 0.1
    species:
      - {name: large, fraction: 0.25, radius: 1.5, charge: 300}
      - {name: small, fraction: 0.75, radius: 0.7, charge: 80}
  - type: brownian
    steps: 2000
    dt: 0.002
    observe:
      - {type: msd, every: 10}
      - {type: pair-distribution, every: 20}
  - {type: write, file: mixture.xyz}
