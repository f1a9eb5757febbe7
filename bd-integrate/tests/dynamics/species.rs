//! Observables of one species, or of two.

use bd_integrate::observe::{Diffusion, PairDistribution, Selection, StructureFactor};
use bd_integrate::{SimulationBox, System, Vector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{assert_near, cube, dynamics, no_force, packing};

/// Every third sphere, and the others.
fn species(count: usize) -> [Selection; 2] {
    [true, false].map(|third| (0..count).map(|i| (i % 3 == 0) == third).collect())
}

fn radii(count: usize) -> Vec<f64> {
    (0..count)
        .map(|i| if i % 3 == 0 { 1.5 } else { 0.6 })
        .collect()
}

#[test]
fn the_partial_functions_add_up_to_the_whole() {
    let (system, positions) = packing(cube(14.0), radii(90), 7);
    let [large, small] = species(90);
    let pairs = [[&large, &large], [&small, &large], [&small, &small]];
    let fresh = || {
        (
            PairDistribution::new(&system, 6.0, 12).unwrap(),
            StructureFactor::new(&system, 3.0).unwrap(),
        )
    };
    let (mut g, mut s) = fresh();
    g.sample(&system, &positions).unwrap();
    s.sample(&positions);
    let partial = pairs.map(|pair| {
        let (mut g, mut s) = fresh();
        g.sample_between(&system, &positions, pair).unwrap();
        s.sample_between(&positions, pair);
        [g.curve(), s.curve()]
    });
    let (x, y) = (1.0_f64 / 3.0, 2.0 / 3.0);
    let weights = [[x * x, 2.0 * x * y, y * y], [x, 2.0 * (x * y).sqrt(), y]];
    for (kind, whole) in [g.curve(), s.curve()].iter().enumerate() {
        for (at, (_, value)) in whole.iter().enumerate() {
            let sum: f64 = (0..3)
                .map(|pair| weights[kind][pair] * partial[pair][kind][at].1.mean)
                .sum();
            assert!((sum - value.mean).abs() < 1e-9);
        }
    }
    // Each begins at its own contact distance.
    let first = partial.map(|[g, _]| g.iter().find(|point| point.1.mean > 0.0).unwrap().0);
    assert_eq!(first, [3.25, 2.25, 1.25]);
}

#[test]
fn random_species_in_a_slit_have_a_flat_partial_distribution() {
    let radii = radii(300);
    let system = System::new(
        SimulationBox::slit([20.0, 20.0, 5.0]).unwrap(),
        radii.clone(),
    )
    .unwrap();
    let [large, small] = species(300);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut g = PairDistribution::new(&system, 6.0, 6).unwrap();
    for _ in 0..200 {
        let mut place = |&a: &f64| {
            Vector::from([0.0..20.0, 0.0..20.0, a..5.0 - a].map(|range| random.random_range(range)))
        };
        let positions: Vec<_> = radii.iter().map(&mut place).collect();
        g.sample_between(&system, &positions, [&large, &small])
            .unwrap();
    }
    for (_, value) in g.curve() {
        assert_near(value.mean, 1.0, 0.03, "g");
    }
}

#[test]
fn each_species_diffuses_by_its_own_radius() {
    let system = System::new(cube(50.0), radii(300)).unwrap();
    let (mut dynamics, mut force) = (dynamics(&system, "euler", 3), no_force());
    dynamics.remove_hard_core();
    let mut state = dynamics
        .start(vec![Vector::zeros(); 300], 0.02, &mut force)
        .unwrap();
    let mut observed = species(300).map(|species| Diffusion::new(0.02, true).of(species));
    for step in 0..400 {
        let drift = Vector::x() * f64::from(step);
        let positions: Vec<_> = state.positions().iter().map(|x| x + drift).collect();
        observed.iter_mut().for_each(|one| one.sample(&positions));
        dynamics.step(&mut state, &mut force).unwrap();
    }
    for (diffusion, radius) in observed.iter().zip([1.5, 0.6]) {
        assert_near(
            diffusion.short_time().unwrap().value.mean,
            1.0 / radius,
            0.03,
            "D",
        );
    }
}
