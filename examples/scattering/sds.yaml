# Micelles of 2% SDS in heavy water, against neutron scattering.
#
# The curve was measured on LOQ at ISIS, and comes with SasView's package sasdata
# (github.com/SasView/sasdata) as sasdata/example_data/1d_data/hSDS_D2O_2p0_percent.xml.
# Put it beside this file, and add
#
#     --set stages.2.observe.0.measured=hSDS_D2O_2p0_percent.xml
#
# Assumed, not measured: 70 molecules a micelle, all charged; a radius of 2.3 nm; 5 mM of free SDS.
output: out/scattering/sds
medium: {bjerrum_length: 0.715 nm, salt: 5 mM, closed: true, correlations: true}
interaction: {type: spectral, accuracy: 0.03}
stages:
  - {type: random, count: 64, volume_fraction: 0.0282, radius: 2.3 nm, charge: -70}
  - {type: brownian, steps: 2000, dt: 0.025, interaction: {type: yukawa, renormalize: true}}
  - type: brownian
    steps: 2000
    dt: 0.09
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: intensity, every: 10, skip: 50, fit_range: [0.015 1/Å, 0.2 1/Å], fit_radius: true}
