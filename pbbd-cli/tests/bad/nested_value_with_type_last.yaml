# error: nested_value_with_type_last.yaml:8: stages.1.observe.0.every: found 2.5; give a whole number
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500}
  - steps: 10
    dt: 0.01
    observe:
      - every: 2.5
        type: msd
    type: brownian
