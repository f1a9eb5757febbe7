# A crystal closes in on a sphere that carries a quarter of the others' charge.
output: out/dynamics/relax
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages:
  - type: lattice
    structure: fcc
    cells: 3
    volume_fraction: 0.03
    species:
      - {name: host, count: 107, charge: 600}
      - {name: defect, count: 1, charge: 150}
  - {type: relax, external: [{type: pin, species: defect}]}
  - {type: write, file: relaxed.xyz}
