# Uncharged spheres. Carnahan and Starling give g = 2.478 at contact and the pressure 0.2846.
output: out/dynamics/hard-spheres
seed: 4
interaction: {type: yukawa}
stages:
  - {type: random, count: 256, volume_fraction: 0.3, charge: 0}
  - type: brownian
    steps: 4000
    dt: 0.02
    observe:
      - {type: pair-distribution, every: 2, skip: 500}
      - {type: pressure, skip: 500}
