//! The analyses, from plain values.

use pb_sim::analysis::{Cell, EffectiveForce, Probe};
use pb_sim::pb_force::Dlvo;
use pb_sim::pb_grid::Lattice;
use pb_sim::pb_solve::surface::ConstantPotential;
use pb_sim::{Colloid, Configuration, Ions, Liquid, charging_law, models};

#[test]
fn under_pair_forces_the_effective_force_is_the_pair_force() {
    let liquid = Liquid::new(0.012, Ions::Kappa(1.5)).unwrap();
    let crystal = Configuration::crystal(Lattice::Fcc, [3; 3], 0.03, 0.8, 200.0).unwrap();
    let probe = Probe::new(None, |_| models::yukawa(Some(&liquid), Default::default()));
    let mut line = EffectiveForce::new(&liquid, &crystal, 5, None, None).unwrap();
    let law = Dlvo::new(0.012, 1.5, [200.0; 2], [0.8; 2]);
    for distance in [2.5, 4.0] {
        let found = line.measure(&probe, distance).unwrap().force;
        assert!((found / law.force(distance) - 1.0).abs() < 1e-6, "{found}");
    }
}

#[test]
fn a_held_potential_and_its_charge_give_the_same_cell() {
    let liquid = Liquid::new(0.012, Ions::Kappa(0.6)).unwrap();
    let held = Colloid::new(1.3, 0.0, Some(charging_law(ConstantPotential::new(-3.5))));
    let charge = Cell::solve(&liquid, &held, 0.04).unwrap().charge;
    let fixed = Cell::solve(&liquid, &Colloid::new(1.3, charge, None), 0.04).unwrap();
    assert!((fixed.surface_potential + 3.5).abs() < 1e-4);
}
