# Forces on made-up positions in a table as a spreadsheet saves it, converted for other programs.
output: out/microscope
medium: {salt: 0.01 mM, temperature: 298 K, permittivity: 78.4, reference_radius: 100 nm}
stages:
  - type: read
    file: microscope.csv
    columns: [id, x, y, z, type]
    length_scale: 1 um
    box: [1.3 um, 1.2 um, 1.1 um]
    radius: {green: 100 nm, red: 120 nm}
    charge: {green: -400, red: -550}
  - {type: forces}
  - {type: write, file: forces.xyz}
  - {type: write, file: forces.lammpstrj}
  - {type: write, file: start.data}
