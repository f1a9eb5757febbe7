# error: stages.0: the key `type` is missing
stages:
  - {charge: 3}
