# The potential and the ions round two unlike spheres, for ParaView, VMD or PyMOL.
output: out/fields
medium: {bjerrum_length: 0.012, kappa: 0.8}
stages:
  - {type: particles, box: [14, 10, 10], positions: [[5, 5, 5], [9, 5, 5]], charge: [300, -150]}
  - {type: write, file: fields.vtk}
  - {type: write, file: potential.dx}
  - {type: write, file: anions.dx, field: anions, spacing: 0.4}
