# A sealed sample with a fixed amount of salt. `forces` reports the Donnan potential, the salt
# inside, and the reservoir that would be in equilibrium with the sample.
output: out/chemistry/closed_box
medium: {bjerrum_length: 0.012, kappa: 0.5, closed: true}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.05, charge: -400, displacement: 0.1}
  - {type: forces}
  - {type: cell-model, charge: -400, volume_fraction: 0.05}
