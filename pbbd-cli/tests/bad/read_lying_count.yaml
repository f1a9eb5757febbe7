# error: lying_count.xyz:3: the frame ends after 1 of its 9999999
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: read, file: lying_count.xyz, charge: 1}
  - {type: forces}
