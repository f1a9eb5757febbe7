# A monolayer of 790 nm silica between glass walls 3.2 µm apart.
medium: {bjerrum_length: 0.000905, kappa: 4.5}
interaction: {type: auto}
stages:
  - {type: read, file: thin_cell.xyz, walls: {charge_density: -624}}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.0003}
