# A crystal of 108 charged spheres: its forces by the default method, then its dynamics by the
# fast one. Lengths are in the spheres' radius a, energies in kT and times in a²/D₀.
seed: 7
output: out/crystal
medium:
  bjerrum_length: 0.012
  kappa: 1.5
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000}
  - {type: forces}
  - type: brownian
    interaction: {type: spectral}
    steps: 500
    dt: 0.01
    integrator: {type: euler}
    observe:
      - {type: msd, every: 5}
      - {type: pair-distribution, every: 10, skip: 100}
      - {type: trajectory, every: 100, file: trajectory.xyz}
  - {type: write, file: final.xyz}
