# error: key_with_type_last.yaml:6: stages.0.volume_fracton: unknown key `volume_fracton`; did you mean `volume_fraction`?
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - structure: fcc
    cells: 2
    volume_fracton: 0.03
    charge: 5
    type: lattice
