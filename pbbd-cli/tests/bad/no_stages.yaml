# error: there are no stages
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages: []
