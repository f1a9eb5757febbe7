# Structure, diffusion and the force on the walls, from made-up tracks of a monolayer in µm.
output: out/analyse
medium: {salt: 0.002 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: auto}
stages:
  - type: analyse
    file: tracks.csv
    length_scale: 1 um
    box: [12 um, 10.4 um, 3 um]
    plane_z: 1.5 um
    walls: {}
    radius: 0.5 um
    charge: -3000
    dt: 10 ms
    observe:
      - {type: pair-distribution, bins: 30}
      - {type: hexatic-order}
      - {type: diffusion, in_plane: true}
      - {type: pressure, every: 3}
