# Layers between charged walls at low salt.
medium: {bjerrum_length: 0.012, kappa: 0.5}
interaction: {type: auto}
stages:
  - {type: read, file: layered_slit.xyz, walls: {charge_density: 10}}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.004}
