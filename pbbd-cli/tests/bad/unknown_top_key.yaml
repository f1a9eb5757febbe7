# error: unknown_top_key.yaml:3: stagse: unknown key `stagse`; did you mean `stages`?
seed: 3
stagse: []
