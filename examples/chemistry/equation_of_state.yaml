# The osmotic pressure of a perfect crystal against its volume fraction, at three amounts of salt.
output: out/chemistry/equation_of_state
medium: {salt: 0.01 mM, temperature: 298 K, permittivity: 78.4}
interaction: {type: auto}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.01, radius: 50 nm, charge: -1000}
  - {type: forces}
sweep:
  medium.salt: [0.001 mM, 0.01 mM, 0.1 mM]
  stages.0.volume_fraction: {from: 0.02, to: 0.3, count: 10, spacing: log}
