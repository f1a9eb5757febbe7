# error: `pair-force` cannot be combined with `salt_free`
medium: {bjerrum_length: 0.012, salt_free: true}
stages:
  - {type: pair-force, charge: 100, distances: [3]}
