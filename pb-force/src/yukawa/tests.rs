use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const BJERRUM_LENGTH: f64 = 0.03;
const KAPPA: f64 = 0.7;

struct Mixture {
    cell: SimulationBox,
    positions: Vec<Vector>,
    charges: Vec<f64>,
    radii: Vec<f64>,
}

impl Mixture {
    /// Spheres near the sites of a simple cubic lattice with `sites` along each side.
    fn new(sites: [usize; 3]) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(5);
        let count = sites.iter().product();
        let site = |n: usize| {
            [
                n % sites[0],
                n / sites[0] % sites[1],
                n / (sites[0] * sites[1]),
            ]
        };
        Self {
            cell: SimulationBox::periodic(sites.map(|n| 4.0 * n as f64)).unwrap(),
            positions: (0..count)
                .map(|n| site(n).map(|k| 4.0 * k as f64 + random.random_range(-0.5..0.5)))
                .map(Vector::from)
                .collect(),
            charges: (0..count)
                .map(|_| random.random_range(-50.0..200.0))
                .collect(),
            radii: (0..count).map(|_| random.random_range(0.6..1.4)).collect(),
        }
    }

    fn evaluate(&self, cutoff: f64) -> (YukawaSums, Vec<Vector>) {
        let yukawa = Yukawa::new(BJERRUM_LENGTH, KAPPA, &self.charges, &self.radii).unwrap();
        let mut forces = vec![Vector::zeros(); self.radii.len()];
        let mut yukawa = yukawa.with_cutoff(cutoff).unwrap();
        let sums = yukawa.evaluate(&self.cell, &self.positions, &mut forces);
        (sums.unwrap(), forces)
    }
}

#[test]
fn the_energy_is_the_sum_over_images_for_cutoffs_within_and_beyond_the_box() {
    let mixture = Mixture::new([2, 3, 4]);
    let weight = |n: usize| {
        let screening = KAPPA * mixture.radii[n];
        mixture.charges[n] * screening.exp() / (1.0 + screening)
    };
    for cutoff in [3.9, 7.0, 21.0] {
        let mut expected = 0.0;
        for (first, second) in (0..24 * 24).map(|n| (n / 24, n % 24)) {
            for image in 0..729 {
                let turns = Vector::from([image / 81, image / 9 % 9, image % 9].map(f64::from));
                let shift =
                    (turns.add_scalar(-4.0)).component_mul(&Vector::from(mixture.cell.lengths()));
                let r = (mixture.positions[second] + shift - mixture.positions[first]).norm();
                if r > 0.0 && r < cutoff {
                    let strength = BJERRUM_LENGTH * weight(first) * weight(second);
                    expected += 0.5 * strength * (-KAPPA * r).exp() / r;
                }
            }
        }
        let energy = mixture.evaluate(cutoff).0.energy;
        assert!((energy / expected - 1.0).abs() < 1e-12, "cutoff {cutoff}");
    }
}

#[test]
fn forces_and_pressure_are_derivatives_of_the_energy() {
    let (cutoff, step) = (45.0, 1e-5);
    let (sums, forces) = Mixture::new([2, 3, 2]).evaluate(cutoff);
    let slope = |change: &dyn Fn(&mut Mixture, f64)| {
        let [above, below] = [step, -step].map(|amount| {
            let mut mixture = Mixture::new([2, 3, 2]);
            change(&mut mixture, amount);
            mixture.evaluate(cutoff).0.energy
        });
        (above - below) / (2.0 * step)
    };
    for (sphere, axis) in [(0, 0), (5, 1), (11, 2)] {
        let force = -slope(&|mixture, amount| mixture.positions[sphere][axis] += amount);
        assert!((forces[sphere][axis] - force).abs() < 1e-6);
    }
    let work = slope(&|mixture, strain| {
        let lengths = mixture.cell.lengths().map(|side| side * (1.0 + strain));
        mixture.cell = SimulationBox::periodic(lengths).unwrap();
        (mixture.positions.iter_mut()).for_each(|position| *position *= 1.0 + strain);
    });
    assert!((-work / (3.0 * 768.0) / sums.virial_pressure - 1.0).abs() < 1e-7);
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let mixture = Mixture::new([11, 10, 12]);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(|| mixture.evaluate(9.0))
    });
    assert_eq!(one, three);
    assert!(one.1.iter().sum::<Vector>().norm() < 1e-9);
}

#[test]
fn the_default_cutoff_loses_next_to_nothing() {
    let mixture = Mixture::new([3, 3, 3]);
    let yukawa = Yukawa::new(BJERRUM_LENGTH, KAPPA, &mixture.charges, &mixture.radii).unwrap();
    let (cut, whole) = (mixture.evaluate(yukawa.cutoff()), mixture.evaluate(60.0));
    for (cut, whole) in cut.1.iter().zip(&whole.1) {
        assert!((cut - whole).norm() < 1e-4);
    }
}

#[test]
fn bad_values_are_refused_by_name() {
    let message = |kappa, charge, radius| {
        let result = Yukawa::new(BJERRUM_LENGTH, kappa, &[charge], &[radius]);
        result.unwrap_err().to_string()
    };
    assert!(message(0.0, 5.0, 2.0).contains("`kappa`"));
    assert!(message(0.5, f64::NAN, 2.0).contains("`charge`"));
    assert!(message(0.5, 5.0, -2.0).contains("`radius`"));
    let unscreened = Yukawa::new(BJERRUM_LENGTH, 1e-9, &[900.0; 50], &[2.0; 50]).unwrap();
    let refusal = unscreened.check(&SimulationBox::periodic([20.0; 3]).unwrap());
    assert!(matches!(refusal, Err(YukawaError::CutoffTooLong { .. })));
}

#[test]
fn equal_spheres_get_the_forces_of_nearly_equal_ones() {
    let [equal, nearly] = [0.0, 1e-11].map(|difference| {
        let mut mixture = Mixture::new([3, 3, 5]);
        (mixture.charges, mixture.radii) = (vec![70.0; 45], vec![1.3; 45]);
        mixture.charges[7] += difference;
        mixture.evaluate(8.5)
    });
    assert!((equal.0.energy / nearly.0.energy - 1.0).abs() < 1e-12);
    for (equal, nearly) in equal.1.iter().zip(&nearly.1) {
        assert!((equal - nearly).norm() < 1e-10);
    }
}
