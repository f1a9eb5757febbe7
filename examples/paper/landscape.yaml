# The paper's landscape: the potential and the ions round five spheres in a plane.
output: out/paper/landscape
medium: {bjerrum_length: 0.012, kappa: 0.5}
stages:
  - type: particles
    box: [16, 16, 12]
    charge: 120
    positions: [[4, 4.5, 6], [11.5, 3.5, 6], [8, 8, 6], [3.5, 12, 6], [12, 11.5, 6]]
  - {type: field-plane}
  - {type: field-line, from: [0, 1, 6], to: [16, 15, 6]}
