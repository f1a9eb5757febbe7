seed: 4
medium: {bjerrum_length: 0.012, kappa: 1.8}
interaction: {type: yukawa}
stages:
  - {type: random, count: 12, height: 4.6, volume_fraction: 0.06, gap: 0.7, charge: 200, walls: {charge_density: 9}}
  - type: brownian
    steps: 10
    dt: 0.002
    observe: [{type: hexatic-order, every: 2}, {type: pressure, every: 2}]
