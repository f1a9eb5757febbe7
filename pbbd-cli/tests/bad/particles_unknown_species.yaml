# error: did you mean `small`
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 1, 3], [5, 5, 5]], charge: 5, types: [large, smal], species: [{name: large}, {name: small}]}
  - {type: forces}
