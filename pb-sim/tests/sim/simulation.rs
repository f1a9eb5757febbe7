//! Stepping, observing, saving and restoring.

use std::path::Path;

use pb_sim::observe::{Lindemann, Pressure};
use pb_sim::pb_grid::Lattice;
use pb_sim::pb_solve::Accuracy;
use pb_sim::{Cause, Configuration, Ions, Liquid, Simulation, models};

fn yukawa(cells: usize, charge: f64) -> Simulation {
    let liquid = Liquid::new(0.012, Ions::Kappa(0.8)).unwrap();
    let crystal = Configuration::crystal(Lattice::Fcc, [cells; 3], 0.03, 1.1, charge).unwrap();
    let model = models::yukawa(Some(&liquid), Default::default()).unwrap();
    Simulation::new(crystal, model, Some(0.005), 3).unwrap()
}

#[test]
fn a_new_simulation_goes_on_from_a_save_with_the_same_bits() {
    let new = || {
        let liquid = Liquid::new(0.012, Ions::Kappa(1.5)).unwrap();
        let crystal = Configuration::crystal(Lattice::Fcc, [1; 3], 0.1, 1.1, 500.0).unwrap();
        let model = models::auto(&liquid, Accuracy::default());
        Simulation::new(crystal, model, Some(0.004), 3).unwrap()
    };
    let (mut unbroken, mut restored) = (new(), new());
    unbroken.run(3).unwrap();
    restored.restore(&unbroken.save().unwrap()).unwrap();
    assert_eq!(
        restored.free_energy().unwrap_err().cause(),
        Some(&Cause::NotSolved)
    );
    unbroken.run(3).unwrap();
    restored.run(3).unwrap();
    assert_eq!(restored.state().positions(), unbroken.state().positions());
    assert_eq!(restored.free_energy(), unbroken.free_energy());
}

#[test]
fn a_stored_save_opens_whole_and_a_foreign_one_is_refused() {
    let mut unbroken = yukawa(1, 700.0);
    unbroken.run(5).unwrap();
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/version-1.cbor");
    let (bytes, mut restored) = (std::fs::read(sample).unwrap(), yukawa(1, 700.0));
    restored.restore(&bytes).unwrap();
    unbroken.run(5).unwrap();
    restored.run(5).unwrap();
    assert_eq!(restored.state().steps(), 10);
    for (ours, theirs) in restored
        .state()
        .positions()
        .iter()
        .zip(unbroken.state().positions())
    {
        assert!((ours - theirs).norm() < 1e-4);
    }
    for error in [
        restored.restore(&bytes[..bytes.len() / 2]),
        yukawa(2, 700.0).restore(&bytes),
    ] {
        assert!(matches!(
            error.unwrap_err().cause(),
            Some(Cause::BadState { .. })
        ));
    }
}

#[test]
fn the_lindemann_ratio_tells_a_crystal_from_a_fluid() {
    let [crystal, fluid] = [900.0, 20.0].map(|charge| {
        let (mut simulation, mut lindemann) = (yukawa(2, charge), Lindemann::default());
        for _ in 0..400 {
            simulation.step().unwrap();
            lindemann.sample(&simulation);
        }
        lindemann.ratio().unwrap().mean
    });
    assert!(
        crystal < Lindemann::LIMIT && fluid > 2.0 * Lindemann::LIMIT,
        "{crystal} {fluid}"
    );
}

#[test]
fn hard_spheres_have_the_pressure_of_carnahan_and_starling() {
    let spheres = Configuration::crystal(Lattice::Fcc, [3; 3], 0.2, 0.7, 0.0).unwrap();
    let density = 108.0 / spheres.cell.volume();
    let model = models::yukawa(None, Default::default()).unwrap();
    let mut simulation = Simulation::new(spheres, model, Some(0.004), 5).unwrap();
    simulation.run(200).unwrap();
    let first = Pressure::of(&simulation, None).unwrap();
    simulation.run(1000).unwrap();
    let [total, ..] = Pressure::of(&simulation, Some(first)).unwrap().parts();
    let expected = (1.0 + 0.2 + 0.04 - 0.008) / 0.8_f64.powi(3);
    assert!((total / density / expected - 1.0).abs() < 0.05, "{total}");
}

#[test]
fn the_crystal_of_the_example_is_read_whole() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/crystal.gsd");
    let mut frame = pb_sim::pb_files::read(file, &Default::default()).unwrap();
    let crystal = Configuration::from_frame(&frame).unwrap();
    assert_eq!(crystal.charges, [-1500.0; 32]);
    assert!((crystal.volume_fraction() - 0.03).abs() < 1e-6);
    frame.charges = None;
    assert!(Configuration::from_frame(&frame).is_err());
}
