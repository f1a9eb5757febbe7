//! Symmetries and conservation laws, on random boxes.

use pb_grid::random_packing;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6, rng_seed: RngSeed::Fixed(11), failure_persistence: None, max_shrink_iters: 0,
        ..Default::default()
    })]

    #[test]
    fn forces_respect_the_symmetries_and_the_box_is_neutral(
        lengths in prop::array::uniform3(7.0..10.0_f64),
        kappa in 0.1..3.0_f64,
        radii in prop::array::uniform3(0.6..1.3_f64),
        charges in prop::array::uniform3(-2000.0..4000.0_f64),
        shift in prop::array::uniform3(-20.0..20.0_f64),
        seed in 0..1000_u64,
    ) {
        let cell = SimulationBox::periodic(lengths).unwrap();
        let placed = random_packing(&cell, &radii, 1.0, seed).unwrap();
        let build = |order: [usize; 3], shift: Vector, sign: f64| {
            let spheres = order.map(|p| ((placed[p].position + shift).into(), radii[p], sign * charges[p]));
            problem(cell, salt(kappa), &spheres)
        };
        let (original, mut method) = (build([0, 1, 2], Vector::zeros(), 1.0), newton(settings(1e-2)));
        let (forces, report) = solve(&mut method, &original);
        prop_assert!(report.warnings.is_empty());

        let mean = forces.iter().sum::<Vector>() / 3.0;
        let balanced: Vec<_> = forces.iter().map(|force| force - mean).collect();
        prop_assert!(difference(&balanced, &forces) < 1e-2);

        let medium = &original.medium;
        let source = |psi: f64| medium.electrolyte.source(psi).0;
        let ions = -method.field().unwrap().integrate(&source) / medium.coupling();
        let scale: f64 = charges.iter().map(|charge| charge.abs()).sum();
        prop_assert!((ions + charges.iter().sum::<f64>()).abs() < 1e-3 * scale, "{ions}");

        let moved = solve(&mut Overset::default(), &build([0, 1, 2], shift.into(), 1.0)).0;
        prop_assert!(difference(&moved, &forces) < 1e-2);

        let reversed = build([2, 0, 1], Vector::zeros(), -1.0);
        let swapped = solve(&mut newton(settings(1e-2)), &reversed).0;
        prop_assert!(difference(&[swapped[1], swapped[2], swapped[0]], &forces) < 1e-4);
    }
}
