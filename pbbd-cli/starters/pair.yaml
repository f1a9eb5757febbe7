# The forces on two unlike spheres, in a box so large that they do not feel their images.
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: auto, accuracy: 1.0e-3}
stages:
  - type: particles
    box: [16, 12, 12]
    positions: [[6, 6, 6], [10.5, 6, 6]]
    radius: [1, 1.4]
    charge: [400, -900]
  - {type: forces}
