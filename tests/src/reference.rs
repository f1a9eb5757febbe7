//! The reference values in `tests/reference`, as problems with their forces.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::{FiniteIons, PointIons};
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use pb_solve::{Accuracy, Electrolyte, Medium, Method, Problem, Surface};

const BJERRUM_LENGTH: f64 = 0.012;

/// The boxes with salt and with gaps of 1 or more.
pub const ORDINARY_BOXES: [&str; 6] = [
    "crystal108",
    "crystal32_screened",
    "crystal32_low_salt",
    "crystal32_dense",
    "bcc24_oblong",
    "fluid32_mixture",
];

/// A problem whose forces are known.
pub struct Case {
    /// For messages.
    pub name: String,
    /// What is to be solved.
    pub problem: Problem,
    /// The force on each sphere.
    pub forces: Vec<Vector>,
}

impl Case {
    /// Solves with `method`, and returns the rms error over the one that `accuracy` allows.
    pub fn error(&self, method: &mut dyn Method, accuracy: Accuracy) -> f64 {
        relative_error(&forces(method, &self.problem), &self.forces, accuracy)
    }
}

/// Solves `problem` and returns the forces.
pub fn forces(method: &mut dyn Method, problem: &Problem) -> Vec<Vector> {
    method.solve(problem).unwrap();
    Solution::new(problem, method).unwrap().forces()
}

/// The rms error of `found` over the one that `accuracy` allows.
pub fn relative_error(found: &[Vector], exact: &[Vector], accuracy: Accuracy) -> f64 {
    let rms = |squares: f64| (squares / exact.len() as f64).sqrt();
    let error = found.iter().zip(exact).map(|(a, b)| (a - b).norm_squared());
    rms(error.sum()) / accuracy.allowed_error(rms(exact.iter().map(Vector::norm_squared).sum()))
}

fn read(file: &str) -> String {
    std::fs::read_to_string(format!("{}/reference/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The cells of a table, without its header.
pub fn table(file: &str) -> Vec<Vec<String>> {
    let row = |line: &str| line.split(',').map(String::from).collect();
    read(file).lines().skip(1).map(row).collect()
}

fn numbers<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> Vec<f64> {
    (words.into_iter())
        .map(|word| word.as_ref().parse().unwrap())
        .collect()
}

/// A reservoir of 1:1 salt, or only negative counterions.
pub fn medium(kappa: Option<f64>) -> Medium {
    let ions = kappa.map_or(PointIons::counterions(-1.0), PointIons::monovalent);
    Medium::new(BJERRUM_LENGTH, Arc::new(ions.unwrap())).unwrap()
}

/// The box in `boxes/NAME.xyz`.
pub fn reference_box(name: &str) -> Case {
    let text = read(&format!("boxes/{name}.xyz"));
    let comment = text.lines().nth(1).unwrap();
    let value = |key: &str| {
        let word = comment.split(' ').find_map(|word| word.strip_prefix(key))?;
        word.parse::<f64>().ok()
    };
    let lattice = numbers(comment.split('"').nth(1).unwrap().split(' '));
    let lengths = [lattice[0], lattice[4], lattice[8]];
    let walls = value("wall_charge_density=");
    let cell = match walls {
        Some(_) => SimulationBox::slit(lengths),
        None => SimulationBox::periodic(lengths),
    };
    let mut problem = Problem::new(cell.unwrap(), medium(value("kappa=")));
    let wall: Arc<dyn Surface> = Arc::new(ConstantCharge::per_area(walls.unwrap_or(0.0)));
    problem.walls = [wall.clone(), wall];
    let mut forces = Vec::new();
    for line in text.lines().skip(2) {
        let row = numbers(line.split_whitespace().skip(1));
        problem.push_charged(Sphere::new([row[0], row[1], row[2]], row[3]), row[4]);
        forces.push(Vector::new(row[5], row[6], row[7]));
    }
    Case {
        name: name.into(),
        problem,
        forces,
    }
}

/// A pair off the axes and across a face, in a box so large that its images do not matter.
fn pair(medium: Medium, distance: f64, force: f64, spheres: [(f64, Arc<dyn Surface>); 2]) -> Case {
    let kappa = medium.electrolyte.source(0.0).1.sqrt();
    let cell = SimulationBox::periodic([2.0 * distance + 8.0 / kappa; 3]).unwrap();
    let name = format!("κ = {kappa:.1}, r = {distance}, F = {force}");
    let (mut problem, axis) = (
        Problem::new(cell, medium),
        Vector::new(0.61, -0.37, 0.7).normalize(),
    );
    for ((radius, surface), along) in spheres.into_iter().zip([0.0, distance]) {
        problem.push(
            Sphere::new(Vector::new(0.3, 1.17, -0.9) + along * axis, radius),
            surface,
        );
    }
    Case {
        name,
        problem,
        forces: vec![-force * axis, force * axis],
    }
}

/// The rows of `pairs.csv`, each with its gap.
pub fn pair_rows() -> Vec<(f64, Case)> {
    let case = |row: Vec<f64>| {
        let spheres = [2, 4].map(|at| {
            let surface = ConstantCharge::on_sphere(row[at + 1], row[at]);
            (row[at], Arc::new(surface) as Arc<dyn Surface>)
        });
        (
            row[1] - row[2] - row[4],
            pair(medium(Some(row[0])), row[1], row[6], spheres),
        )
    };
    table("pairs.csv")
        .into_iter()
        .map(numbers)
        .map(case)
        .collect()
}

/// The rows of `pairs_close.csv`, each with its κ.
pub fn close_pair_rows() -> Vec<(f64, Case)> {
    let case = |row: Vec<String>| {
        let number = |column: usize| row[column].parse::<f64>().unwrap();
        let spheres = [2, 5].map(|at| {
            let (radius, value) = (number(at), number(at + 2));
            let surface: Arc<dyn Surface> = if row[at + 1] == "charge" {
                Arc::new(ConstantCharge::on_sphere(value, radius))
            } else {
                Arc::new(ConstantPotential::new(value))
            };
            (radius, surface)
        });
        let (kappa, distance) = (number(0), number(1) + number(2) + number(5));
        (
            kappa,
            pair(medium(Some(kappa)), distance, number(8), spheres),
        )
    };
    table("pairs_close.csv").into_iter().map(case).collect()
}

/// The rows of `pairs_chemistry.csv`, each with the charge of one sphere.
pub fn chemistry_rows() -> Vec<(f64, Case)> {
    let case = |row: Vec<String>| {
        let values = numbers(&row[1..]);
        let salt = PointIons::monovalent(values[0]).unwrap();
        let fixed = Arc::new(ConstantCharge::on_sphere(values[3], 1.0));
        let (ions, surface): (Arc<dyn Electrolyte>, Arc<dyn Surface>) = match row[0].as_str() {
            "potential 3" => (Arc::new(salt), Arc::new(ConstantPotential::new(3.0))),
            "acid sites 2000 K 0.05" => {
                let acid = ChargeRegulation::new(0.05f64.log10()).with_acid(500.0 / PI, 0.0);
                (Arc::new(salt), Arc::new(acid.unwrap()))
            }
            "charge -600; ions +2 and -1" => {
                let ions = PointIons::with_kappa(values[0], &[(2.0, 1.0), (-1.0, 2.0)]);
                (Arc::new(ions.unwrap()), fixed)
            }
            "charge 3000; steric 0.01" => (
                Arc::new(FiniteIons::with_volume_fraction(salt, 0.01).unwrap()),
                fixed,
            ),
            other => panic!("unknown model {other}"),
        };
        let medium = Medium::new(BJERRUM_LENGTH, ions).unwrap();
        let mut case = pair(
            medium,
            values[1],
            values[2],
            [(1.0, surface.clone()), (1.0, surface)],
        );
        case.name = format!("{}, {}", row[0], case.name);
        (values[3], case)
    };
    table("pairs_chemistry.csv").into_iter().map(case).collect()
}
