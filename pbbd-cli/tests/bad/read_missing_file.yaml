# error: absent.xyz: cannot read
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: read, file: absent.xyz}
  - {type: forces}
