//! Seeded random boxes of every chemistry.

use std::f64::consts::PI;

use pb_grid::{SimulationBox, Sphere, Vector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const BJERRUM_LENGTH: f64 = 0.012;
/// The chance that a sphere is put beside another or on a wall, at a gap from 0.001 to 1.
const CLOSE: f64 = 0.2;
/// The chance that a slit has empty liquid above its spheres.
const TALL: f64 = 0.25;

pub const CHEMISTRIES: [&str; 10] = [
    "like charges",
    "both signs",
    "salt-free",
    "closed",
    "2:1 salt",
    "finite ions",
    "linearized",
    "held potential",
    "regulation",
    "thin layers",
];

pub struct RandomBox {
    pub chemistry: &'static str,
    pub medium: Value,
    /// The stage `particles`.
    pub spheres: Value,
    /// The narrowest gap.
    pub gap: f64,
}

fn log_uniform(random: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    random.random_range(low.ln()..high.ln()).exp()
}

impl RandomBox {
    pub fn new(seed: u64, is_slit: bool) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let chemistry = CHEMISTRIES[seed as usize % CHEMISTRIES.len()];
        let (kappa, fraction) = match chemistry {
            "thin layers" => (
                log_uniform(random, 4.0, 12.0),
                random.random_range(0.1..0.3),
            ),
            _ => (
                log_uniform(random, 0.1, 4.0),
                log_uniform(random, 0.01, 0.3),
            ),
        };
        let spread = [1.0001, 1.3, 3.0][random.random_range(0..3)];
        // Among more than eight kinds, spheres share the tables of their contacts.
        let counts = if seed.is_multiple_of(7) {
            9..=14
        } else {
            2..=8
        };
        let radii: Vec<f64> = (0..random.random_range(counts))
            .map(|_| (1e3 / log_uniform(random, 1.0, spread)).round() / 1e3)
            .collect();
        let volume = radii
            .iter()
            .map(|a| 4.0 / 3.0 * PI * a.powi(3))
            .sum::<f64>()
            / fraction;
        let mut sides = [(); 3].map(|()| (volume.cbrt() * random.random_range(0.85..1.2)).max(2.5));
        let (spheres, gap) = place(random, sides, &radii, is_slit);
        if is_slit && random.random_bool(TALL) {
            sides[2] += log_uniform(random, 3.0, 30.0);
        }

        let strength = log_uniform(random, 20.0, 4000.0) * [1.0, -1.0][random.random_range(0..2)];
        let charges: Vec<f64> = (spheres.iter().enumerate())
            .map(|(index, sphere)| {
                let is_opposite = chemistry == "both signs" && index % 2 == 1;
                strength * sphere.radius.powi(2) * if is_opposite { -0.7 } else { 1.0 }
            })
            .collect();
        let mut medium = json!({"bjerrum_length": BJERRUM_LENGTH, "kappa": kappa});
        let mut stage = json!({
            "type": "particles",
            "box": sides,
            "positions": spheres.iter().map(|s| s.position.as_slice()).collect::<Vec<_>>(),
            "radius": spheres.iter().map(|s| s.radius).collect::<Vec<_>>(),
        });
        match chemistry {
            "salt-free" => medium = json!({"bjerrum_length": BJERRUM_LENGTH, "salt_free": true}),
            "closed" => medium["closed"] = true.into(),
            "2:1 salt" => medium["ions"] = json!([{"valency": 2}, {"valency": -1}]),
            "finite ions" => medium["ion_volume_fraction"] = (1e-4 * kappa * kappa).into(),
            "linearized" => medium["linearized"] = true.into(),
            _ => {}
        }
        match chemistry {
            "held potential" => {
                let potential = (strength / 100.0).asinh();
                stage["surface"] = json!({"type": "constant-potential", "potential": potential});
            }
            "regulation" => {
                let acid = json!({"density": 3.0 * strength.abs(), "pk": 7.0});
                let ph = random.random_range(5.0..8.0);
                stage["surface"] = json!({"type": "charge-regulation", "ph": ph, "acid": acid});
            }
            _ => stage["charge"] = charges.into(),
        }
        if is_slit {
            stage["walls"] = json!([(); 2].map(|()| wall(random, chemistry, strength.signum())));
        }
        Self {
            chemistry,
            medium,
            spheres: stage,
            gap,
        }
    }
}

/// A wall of any kind that the `chemistry` allows, as a rule charged with the spheres' `sign`.
fn wall(random: &mut ChaCha8Rng, chemistry: &str, sign: f64) -> Value {
    let is_opposite = chemistry != "salt-free" && random.random_bool(0.25);
    let density = log_uniform(random, 1.0, 100.0) * if is_opposite { -sign } else { sign };
    let has_reservoir = !["salt-free", "closed"].contains(&chemistry);
    match random.random_range(0..if has_reservoir { 5 } else { 3 }) {
        0 => json!({}),
        1 | 2 => json!({"charge_density": density}),
        3 => {
            json!({"surface": {"type": "constant-potential", "potential": (density / 8.0).asinh()}})
        }
        _ => {
            let acid = json!({"density": 3.0 * density.abs(), "pk": 7.0});
            json!({"surface": {"type": "charge-regulation", "ph": 7.0, "acid": acid}})
        }
    }
}

/// As many of the spheres as find room, and their narrowest gap.
fn place(
    random: &mut ChaCha8Rng,
    sides: [f64; 3],
    radii: &[f64],
    is_slit: bool,
) -> (Vec<Sphere>, f64) {
    let make = if is_slit {
        SimulationBox::slit
    } else {
        SimulationBox::periodic
    };
    let cell = make(sides).expect("the sides are positive");
    let (mut spheres, mut narrowest) = (Vec::<Sphere>::new(), f64::INFINITY);
    for &radius in radii {
        let is_close = !spheres.is_empty() && random.random_bool(CLOSE);
        let is_on_the_floor = is_slit && !is_close && random.random_bool(CLOSE);
        for _ in 0..1000 {
            let mut centre = Vector::from(sides.map(|side| random.random_range(0.0..side)));
            if is_close {
                let other = spheres[random.random_range(0..spheres.len())];
                let direction = Vector::from_fn(|_, _| random.random_range(-1.0..1.0)).normalize();
                let distance = radius + other.radius + log_uniform(random, 1e-3, 1.0);
                centre = other.position + distance * direction;
            } else if is_on_the_floor {
                centre.z = radius + log_uniform(random, 1e-3, 1.0);
            }
            let to_walls = if is_slit {
                centre.z.min(sides[2] - centre.z) - radius
            } else {
                f64::INFINITY
            };
            let gap = (spheres.iter())
                .map(|s| cell.nearest_image(s.position - centre).norm() - s.radius - radius)
                .fold(to_walls, f64::min);
            if gap >= 1e-3 {
                spheres.push(Sphere::new(centre, radius));
                narrowest = narrowest.min(gap);
                break;
            }
        }
    }
    (spheres, narrowest)
}
