# Ions of finite size cannot crowd without bound, so that a high charge is screened less.
output: out/chemistry/finite_ions
medium: {bjerrum_length: 0.012, kappa: 1, ion_volume_fraction: 0.01}
interaction: {type: spectral}
stages:
  - {type: cell-model, charge: 3000, volume_fraction: 0.03}
  - {type: pair-force, charge: 3000, distances: [4, 5, 6]}
sweep:
  medium.ion_volume_fraction: [1.0e-4, 1.0e-3, 1.0e-2]
