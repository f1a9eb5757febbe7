# Silica, whose acid sites ionize more as the pH rises, with its usual constants: 8 sites/nm²,
# pK 7.5 and a Stern layer of 2.9 F/m².
output: out/chemistry/silica
medium: {permittivity: 78.4, temperature: 298 K, salt: 0.1 mM}
interaction: {type: spectral}
stages:
  - type: lattice
    structure: fcc
    cells: 1
    volume_fraction: 0.05
    radius: 50 nm
    surface:
      type: charge-regulation
      ph: 6
      acid: {density: 8 1/nm^2, pk: 7.5}
      stern_capacitance: 2.9 F/m^2
  - {type: forces}
sweep:
  stages.0.surface.ph: [4, 5, 6, 7, 8]
