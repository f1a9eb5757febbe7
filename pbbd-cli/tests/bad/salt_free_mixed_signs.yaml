# error: its own counterions are missing
medium: {bjerrum_length: 0.012, salt_free: true}
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 1, 1], [5, 5, 5]], charge: [300, -100]}
  - {type: forces}
