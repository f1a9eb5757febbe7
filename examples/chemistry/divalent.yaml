# A 2:1 salt. Its divalent cations screen negative spheres far better than positive ones.
output: out/chemistry/divalent
medium:
  bjerrum_length: 0.012
  kappa: 1
  ions: [{valency: 2}, {valency: -1}]
interaction: {type: spectral}
stages:
  - {type: pair-force, charge: -600, distances: [3, 4, 5, 6], fit: {from: 4}}
  - {type: pair-force, charge: 600, distances: [3, 4, 5, 6], fit: {from: 4}}
