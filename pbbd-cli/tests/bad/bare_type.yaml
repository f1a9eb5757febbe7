# error: interaction.solver: found `sor`; give a map with a `type`
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {solver: sor}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
