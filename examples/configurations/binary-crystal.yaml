# The CsCl structure: two species of opposite charge, alternating on bcc sites.
output: out/binary-crystal
medium: {bjerrum_length: 0.012, kappa: 1.0}
stages:
  - type: lattice
    structure: bcc
    cells: 2
    volume_fraction: 0.05
    displacement: 0.1
    types: [plus, minus]
    species:
      - {name: plus, charge: 100}
      - {name: minus, radius: 0.8, charge: -100}
  - {type: forces}
