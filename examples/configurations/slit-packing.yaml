# A random packing between a charged floor and a neutral ceiling.
seed: 2
output: out/slit-packing
medium: {bjerrum_length: 0.012, kappa: 1.0}
stages:
  - type: random
    count: 8
    volume_fraction: 0.03
    height: 8
    charge: 200
    walls: [{charge_density: 10}, {}]
  - {type: forces}
