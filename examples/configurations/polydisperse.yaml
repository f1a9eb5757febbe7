# A dense packing with an 8% spread of sizes, and one charge density on all spheres.
seed: 5
output: out/polydisperse
stages:
  - type: random
    count: 500
    volume_fraction: 0.45
    charge: -150
    polydispersity: 0.08
    charge_rule: area
  - {type: write, file: packing.gsd}
