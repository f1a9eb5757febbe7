# A crystal in nanometres and millimoles. Results come in laboratory and reduced units.
seed: 7
medium:
  salt: 0.1 mM
  temperature: 298 K
  permittivity: 78.4
  viscosity: 0.89 mPa s
interaction: {type: auto}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, radius: 50 nm, charge: -1500}
  - {type: forces}
  - type: brownian
    steps: 200
    dt: 10 us
    observe:
      - {type: msd, every: 5}
