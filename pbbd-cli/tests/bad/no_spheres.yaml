# error: stages.0: there are no spheres yet
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: forces}
