//! Electrolytes, surfaces, and the combinations that are refused.

use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere};
use pb_solve::electrolyte::{CorrelatedIons, FiniteIons, Linearized, PointIons};
use pb_solve::surface::{ChargeRegulation, Condition, ConstantPotential};
use pb_solve::{Electrolyte, Medium, Problem, Surface};

/// One of each kind, with the screening `kappa`.
pub fn electrolytes(kappa: f64) -> Vec<Arc<dyn Electrolyte>> {
    let salt = || PointIons::monovalent(kappa).unwrap();
    let mixture = || PointIons::with_kappa(kappa, &[(2.0, 1.0), (1.0, 3.0), (-1.0, 5.0)]).unwrap();
    vec![
        Arc::new(salt()),
        Arc::new(mixture()),
        Arc::new(Linearized::new(salt()).unwrap()),
        Arc::new(FiniteIons::with_volume(mixture(), 0.012, 1e-6).unwrap()),
        Arc::new(CorrelatedIons::new(mixture(), 0.012).unwrap()),
    ]
}

fn derivative(function: impl Fn(f64) -> f64, x: f64) -> f64 {
    (function(x + 1e-5) - function(x - 1e-5)) / 2e-5
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    let error = (found - expected).abs();
    assert!(error < 1e-6 * expected.abs(), "{found} is not {expected}");
}

#[test]
fn pressure_source_slope_and_densities_agree() {
    let counterions = PointIons::counterions(2.0).unwrap();
    let mut all = electrolytes(1.7);
    all.push(Arc::new(counterions.clone()));
    all.push(Arc::new(
        CorrelatedIons::new(counterions.clone(), 0.3).unwrap(),
    ));
    all.push(Arc::new(
        FiniteIons::with_volume(counterions, 0.012, 1e-5).unwrap(),
    ));
    for ions in all {
        for potential in [-6.0, -0.3, 0.01, 2.0, 7.0] {
            let (source, slope) = ions.source(potential);
            assert_close(derivative(|psi| ions.pressure(psi), potential), source);
            assert_close(derivative(|psi| ions.source(psi).0, potential), slope);
            let species = ions.valencies().iter().enumerate();
            let charge: f64 = species.map(|(i, z)| z * ions.density(i, potential)).sum();
            assert_close(-charge, source);
        }
    }
}

#[test]
fn sources_follow_their_formulas_at_every_place_in_a_slice() {
    let steric = FiniteIons::with_volume_fraction(PointIons::monovalent(1.5).unwrap(), 0.01);
    let unequal = PointIons::with_kappa(1.5, &[(2.0, 1.0), (-1.0, 2.0)]).unwrap();
    let check = |ions: &dyn Electrolyte, formula: fn(f64) -> f64| {
        let potentials: Vec<_> = (0..150).map(|i| 0.7 * f64::from(i) - 50.1).collect();
        let (mut sources, mut slopes) = (vec![9.0; 150], vec![9.0; 150]);
        ions.sources(&potentials, &mut sources, &mut slopes);
        for (&potential, &source) in potentials.iter().zip(&sources) {
            assert_close(source, 2.25 * formula(potential));
        }
        assert!(slopes.iter().all(|&slope| slope > 0.0));
    };
    check(&steric.unwrap(), |x| {
        x.sinh() / (1.0 + 0.01 * (x.cosh() - 1.0))
    });
    check(&unequal, |x| (x.exp() - (-2.0 * x).exp()) / 3.0);
}

#[test]
fn sites_follow_mass_action_and_their_free_energy() {
    let acid = ChargeRegulation::new(5.7).with_acid(160.0, 7.0).unwrap();
    let both = acid.clone().with_base(90.0, 6.2).unwrap();
    let law = |surface: &ChargeRegulation, potential| match surface.condition(potential) {
        Condition::Charge { density, slope } => (density, slope),
        Condition::Potential(_) => unreachable!(),
    };
    for potential in [-4.0_f64, 0.2, 5.0] {
        let negative = -160.0 / (1.0 + (-potential).exp() / 10_f64.powf(-1.3));
        let positive = 90.0 / (1.0 + potential.exp() * 10_f64.powf(-0.5));
        assert_close(law(&acid, potential).0, negative);
        let (density, slope) = law(&both, potential);
        assert_close(density, negative + positive);
        assert_close(derivative(|psi| law(&both, psi).0, potential), slope);
        assert_close(derivative(|psi| both.free_energy(psi), potential), density);
    }
    assert_eq!(law(&both, 900.0), (-160.0, 0.0));
}

#[test]
fn a_stern_layer_shifts_the_potential_of_the_sites() {
    let bare = ChargeRegulation::new(8.3).with_acid(2e4, 7.5).unwrap();
    let bare = bare.with_base(900.0, 6.2).unwrap();
    let law = |surface: &ChargeRegulation, potential| match surface.condition(potential) {
        Condition::Charge { density, slope } => (density, slope),
        Condition::Potential(_) => unreachable!(),
    };
    for capacitance in [0.03, 7.0, 1170.0, 4e7] {
        let layered = bare.clone().with_stern_layer(capacitance).unwrap();
        for potential in [-11.0, -7.0, -3.1, 0.0, 2.5] {
            let (density, slope) = law(&layered, potential);
            assert_close(law(&bare, potential + density / capacitance).0, density);
            assert_close(derivative(|psi| law(&layered, psi).0, potential), slope);
            let energy = |psi| layered.free_energy(psi);
            assert!((derivative(energy, potential) / density - 1.0).abs() < 1e-4);
        }
        for potential in [-1e300, -900.0, 900.0, f64::INFINITY] {
            assert!(law(&layered, potential).0.is_finite());
        }
    }
    for capacitance in [0.0, -2.9, f64::NAN, f64::INFINITY] {
        assert!(bare.clone().with_stern_layer(capacitance).is_err());
    }
}

fn pair(ions: impl Electrolyte + 'static, charges: [f64; 2]) -> Problem {
    let medium = Medium::new(0.012, Arc::new(ions)).unwrap();
    let mut problem = Problem::new(SimulationBox::periodic([9.0; 3]).unwrap(), medium);
    problem.push_charged(Sphere::new([2.0, 2.0, 2.0], 1.1), charges[0]);
    problem.push_charged(Sphere::new([6.0, 3.0, 2.0], 0.9), charges[1]);
    problem
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    let anions = || PointIons::counterions(-1.0).unwrap();
    let refusal = |problem: Problem| problem.check().unwrap_err().to_string();
    pair(anions(), [300.0, 0.0]).check().unwrap();
    assert!(refusal(pair(anions(), [300.0, -20.0])).contains("sphere 1 has that sign"));
    assert!(refusal(pair(anions(), [0.0, 0.0])).contains("`salt_free` needs a net charge"));
    assert!(refusal(pair(anions(), [f64::NAN, 1.0])).contains("sphere 0 is NaN"));

    let mut held = pair(anions(), [300.0, 300.0]);
    held.surfaces[1] = Arc::new(ConstantPotential::new(2.0));
    assert!(refusal(held).contains("constant potential"));

    let bulky = || FiniteIons::with_volume(anions(), 0.012, 0.5).unwrap();
    pair(bulky(), [700.0, 700.0]).check().unwrap();
    assert!(refusal(pair(bulky(), [730.0, 730.0])).contains("do not fit"));

    assert!(Linearized::new(anions()).is_err());
    assert!(FiniteIons::with_volume_fraction(anions(), 0.1).is_err());
    for fraction in [0.0, 1.0, -0.1, f64::NAN] {
        let salt = PointIons::monovalent(0.4).unwrap();
        assert!(FiniteIons::with_volume_fraction(salt, fraction).is_err());
    }
    for ions in [&[][..], &[(1.0, 2.0)], &[(2.0, 1.0), (-1.0, 1.0)]] {
        let error = PointIons::mixture(0.012, ions).unwrap_err().to_string();
        assert!(error.contains("not neutral"), "{error}");
    }
}

#[test]
fn strong_coupling_is_reported_for_counterions_of_high_valency_only() {
    let salt = || PointIons::with_kappa(1.0, &[(3.0, 1.0), (-1.0, 3.0)]).unwrap();
    assert!(pair(salt(), [3000.0; 2]).coupling_warnings().is_empty());
    assert_eq!(pair(salt(), [-3000.0; 2]).coupling_warnings().len(), 1);

    let medium = Medium::with_salt(0.012, 2.0).unwrap();
    let grahame = 4.0 * 3.0_f64.sinh() / medium.coupling();
    let expected = 2.0 * std::f64::consts::PI * 0.012 * 0.012 * grahame;
    let found = medium.surface_coupling(&ConstantPotential::new(-6.0));
    assert_close(found, expected);
}
