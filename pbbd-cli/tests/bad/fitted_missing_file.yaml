# error: interaction.load: cannot read
# error: name the `potential.json` of a finished run
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: fitted, load: absent.json}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 2000}
  - {type: brownian, steps: 100, dt: 0.005}
