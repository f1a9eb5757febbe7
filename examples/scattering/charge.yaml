# From a curve to a charge. The sweep's summary has `best_fit` and `best_fit_error`.
# The curve is simulated, so that the answer is known: its header says how it was made.
output: out/scattering/charge
medium: {bjerrum_length: 0.715 nm, salt: 0.02 mM}
interaction: {type: fitted, accuracy: 0.03}
stages:
  - {type: random, count: 64, volume_fraction: 0.03, radius: 25 nm, charge: -100}
  - {type: brownian, steps: 1500, dt: 0.02, interaction: {type: yukawa, renormalize: true}}
  - type: brownian
    steps: 4000
    dt: 0.06
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: intensity, every: 10, skip: 50, q_max: 0.16 1/nm, measured: latex.dat}
sweep:
  stages.0.charge: [-55, -75, -100, -135]
