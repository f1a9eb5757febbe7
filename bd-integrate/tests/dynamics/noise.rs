use bd_integrate::{Distribution, Draw, Noise, Vector};

const COUNT: usize = 40_000;

fn numbers(draw: Draw, channel: u16) -> Vec<f64> {
    let mut values = vec![Vector::zeros(); COUNT];
    draw.fill(channel, &mut values);
    values.iter().flat_map(|v| [v.x, v.y, v.z]).collect()
}

fn mean_product(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>() / second.len() as f64
}

#[test]
fn each_distribution_has_its_moments() {
    for (distribution, fourth) in [(Distribution::Gaussian, 3.0), (Distribution::Uniform, 1.8)] {
        let values = numbers(Noise::new(3).with_distribution(distribution).draw(5), 0);
        let moment = |n| values.iter().map(|x| x.powi(n)).sum::<f64>() / values.len() as f64;
        assert!(moment(1).abs() < 0.01 && moment(3).abs() < 0.04);
        assert!((moment(2) - 1.0).abs() < 0.015 && (moment(4) - fourth).abs() < 0.1);
    }
}

#[test]
fn spheres_axes_steps_streams_and_seeds_are_uncorrelated() {
    let base = numbers(Noise::new(7).with_stream(2).draw(4), 0);
    let others = [
        base.clone(),
        numbers(Noise::new(7).with_stream(2).draw(5), 0),
        numbers(Noise::new(7).with_stream(3).draw(4), 0),
        numbers(Noise::new(8).with_stream(2).draw(4), 0),
        numbers(Noise::new(7).with_stream(2).draw(4), 1),
        // Keys that a sum or a swap of seed, stream and step would confuse.
        numbers(Noise::new(8).with_stream(1).draw(4), 0),
        numbers(Noise::new(4).with_stream(2).draw(7), 0),
    ];
    let squares = |values: &[f64]| -> Vec<f64> { values.iter().map(|x| x * x - 1.0).collect() };
    let limit = 4.0 / (3.0 * COUNT as f64).sqrt();
    for (number, other) in others.iter().enumerate() {
        for shift in usize::from(number == 0)..7 {
            assert!(mean_product(&base, &other[shift..]).abs() < limit);
            assert!(mean_product(&squares(&base), &squares(&other[shift..])).abs() < 2.0 * limit);
        }
    }
}

#[test]
fn a_spheres_numbers_do_not_depend_on_how_many_spheres_there_are() {
    let mut few = vec![Vector::zeros(); 1000];
    Noise::new(2).draw(9).fill(0, &mut few);
    assert_eq!(few[999].z, numbers(Noise::new(2).draw(9), 0)[2999]);
}
