# Ionic micelles of 2 nm without salt.
medium: {bjerrum_length: 0.357, salt_free: true}
interaction: {type: auto}
stages:
  - {type: read, file: micelles.xyz}
  - {type: forces}
  - {type: brownian, steps: 200, dt: 0.03}
