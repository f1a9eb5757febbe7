# error: converting `0.1 mM` needs the reference radius
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
