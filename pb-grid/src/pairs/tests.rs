use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::CellList;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn finds_each_pair_of_the_cell_list_once(
        lengths in prop::array::uniform3(3.0..30.0_f64),
        fractions in prop::collection::vec(prop::array::uniform3(0.0..1.0_f64), 0..300),
        range in 0.1..11.0_f64,
        slit: bool,
        shares in 1..5_usize,
    ) {
        let build = if slit { SimulationBox::slit } else { SimulationBox::periodic };
        let cell = build(lengths).unwrap();
        let positions: Vec<_> = fractions
            .iter()
            .map(|&[x, y, z]| Vector::new(5.0 * x - 2.0, y - 7.0, z).component_mul(&Vector::from(lengths)))
            .collect();
        // Each point gets the number of its partners and a sum that tells them apart.
        let mut found = vec![(0, Vector::zeros()); positions.len()];
        let mut search = PairSearch::default();
        search.sort(&cell, &positions, range).unwrap();
        for share in 0..shares {
            search.for_each_batch(share, shares, &mut PairWorkspace::default(), &mut |pairs| {
                for pair in pairs {
                    for (point, sign) in [(pair.first, 1.0), (pair.second, -1.0)] {
                        found[point as usize].0 += 1;
                        found[point as usize].1 += sign * pair.offset;
                    }
                }
            });
        }
        let list = CellList::new(&cell, positions.iter().copied(), range);
        for (&position, (count, sum)) in positions.iter().zip(found) {
            let mut expected = (-1, Vector::zeros());
            list.for_each_within(position, range, |other| {
                expected = (expected.0 + 1, expected.1 + other.offset);
            });
            prop_assert_eq!(count, expected.0);
            prop_assert!((sum - expected.1).norm() < 1e-8);
        }
    }
}

#[test]
fn refuses_a_range_without_end() {
    let cell = SimulationBox::periodic([7.0; 3]).unwrap();
    for range in [1e6, f64::INFINITY, f64::NAN, -1.0] {
        assert!(PairSearch::check(&cell, 10, range).is_err(), "{range}");
    }
}

#[test]
fn single_precision_decides_nothing_at_the_edge_of_the_range() {
    for side in [9.0, 1e6] {
        let cell = SimulationBox::periodic([side; 3]).unwrap();
        for (distance, expected) in [(2.3 - 1e-9, 1), (2.3 + 1e-9, 0)] {
            let near = Vector::repeat(0.7 * side);
            let positions = [Vector::zeros(), near, near + distance * Vector::y()];
            let (mut search, mut found) = (PairSearch::default(), 0);
            search.sort(&cell, &positions, 2.3).unwrap();
            search.for_each(|_| found += 1);
            assert_eq!(found, expected);
        }
    }
}
