//! The pressure tensor, tilted cells, and differences of free energy.

use pb_sim::analysis::free_energy_difference;
use pb_sim::models::{self, Budget, YukawaOptions, solve_checked};
use pb_sim::pb_grid::nalgebra::{Matrix3, Rotation3};
use pb_sim::pb_grid::{SimulationBox, Sphere, Vector};
use pb_sim::pb_solve::Accuracy;
use pb_sim::pb_solve::overset::NewtonMultigrid;
use pb_sim::{Configuration, ForceModel, Ions, Liquid, Simulation, Wall};

type Tensor = Matrix3<f64>;
type ByAxis = [f64; 3];

/// Stretched cubic cells at λ_B = 0.012: whether fcc or bcc, the charge, κ (0 without salt), the
/// sides, and the pressure along each. They are from an independent solver, and good to 2e-4.
const LATTICES: [(bool, f64, f64, ByAxis, ByAxis); 3] = [
    (
        true,
        1000.0,
        0.2,
        [9.0588, 8.2352, 7.4117],
        [2.8922, 2.9751, 2.9545],
    ),
    (
        true,
        3000.0,
        2.0,
        [8.647, 8.2352, 7.8235],
        [0.018691, 0.021216, 0.021751],
    ),
    (
        false,
        500.0,
        0.0,
        [8.6045, 7.1081, 6.8836],
        [1.5695, 1.5627, 1.5735],
    ),
];

fn liquid(kappa: f64) -> Liquid {
    let ions = if kappa > 0.0 {
        Ions::Kappa(kappa)
    } else {
        Ions::SaltFree(1.0)
    };
    Liquid::new(0.012, ions).unwrap()
}

fn accuracy(relative: f64) -> Accuracy {
    Accuracy::new(relative, 1.0).unwrap()
}

fn model(name: &str, liquid: &Liquid, relative: f64) -> Box<dyn ForceModel> {
    let budget = Budget::from(accuracy(relative));
    match name {
        "spectral" => models::spectral(liquid, budget),
        "overset" => models::overset(
            liquid,
            budget.overset_settings(),
            Box::new(NewtonMultigrid::new()),
        ),
        "pair-sum" => models::pair_sum(liquid, budget.accuracy),
        "auto" => Ok(models::auto(liquid, budget)),
        _ => models::yukawa(Some(liquid), YukawaOptions::default()),
    }
    .unwrap()
}

struct Solved {
    forces: Vec<Vector>,
    energy: f64,
    tensor: Tensor,
    error: Option<f64>,
}

fn solve(model: &mut dyn ForceModel, configuration: &Configuration) -> Solved {
    let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
    let report = solve_checked(model, configuration, &mut forces, None).unwrap();
    assert!(!report.warnings.concat().contains("handed"));
    let (tensor, error) = model.pressure_tensor(configuration).unwrap().unwrap();
    if !configuration.cell.is_slit() {
        let pressure = model.pressure(configuration).unwrap();
        assert!((tensor.trace() / (3.0 * pressure) - 1.0).abs() < 1e-12);
    }
    let energy = model.free_energy(configuration).unwrap();
    Solved {
        forces,
        energy,
        tensor,
        error,
    }
}

/// Spheres of radius 1 at `sites`, which count the columns of `edges`.
fn crystal(edges: Tensor, sites: &[[f64; 3]], charge: f64) -> Configuration {
    let mut configuration = Configuration::new(SimulationBox::tilted(edges.into()).unwrap());
    for &site in sites {
        configuration.push(Sphere::new(edges * Vector::from(site), 1.0), charge, 0);
    }
    configuration
}

const FCC: [[f64; 3]; 4] = [[0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [0.5, 0.5, 0.0], [0.0; 3]];
const BCC: [[f64; 3]; 2] = [[0.5; 3], [0.0; 3]];

fn primitive(is_fcc: bool) -> Tensor {
    if is_fcc {
        Tensor::from([FCC[0], FCC[1], FCC[2]])
    } else {
        Tensor::repeat(0.5) - Tensor::identity()
    }
}

fn diagonal(values: [f64; 3]) -> Tensor {
    Tensor::from_diagonal(&Vector::from(values))
}

#[test]
fn stretched_lattices_have_the_reference_tensor_in_any_cell() {
    let turn = Rotation3::from_euler_angles(0.4, -1.1, 2.3).into_inner();
    // The same lattice, by long edges of the other hand.
    let askew = Tensor::new(1.0, 3.0, -2.0, 0.0, 1.0, 4.0, 0.0, 0.0, -1.0);
    for (is_fcc, charge, kappa, sides, pressures) in LATTICES {
        let (sides, sites) = (diagonal(sides), if is_fcc { &FCC[..] } else { &BCC[..] });
        let (edges, site) = (sides * primitive(is_fcc), [[0.13, -0.4, 1.27]]);
        let cells = [
            (Tensor::identity(), crystal(sides, sites, charge)),
            (Tensor::identity(), crystal(edges, &site, charge)),
            (turn, crystal(turn * edges, &site, charge)),
            (turn, crystal(turn * edges * askew, &site, charge)),
        ];
        // One model meets them all, though the edges of two have the same lengths.
        let mut spectral = model("spectral", &liquid(kappa), 1e-3);
        for (turn, configuration) in cells {
            let found = solve(&mut *spectral, &configuration);
            let miss = (turn.transpose() * found.tensor * turn - diagonal(pressures)).amax()
                / pressures[0];
            let error = found.error.unwrap() / pressures[0];
            println!("Z = {charge}: off by {miss:.1e}, estimated {error:.1e}");
            assert!(miss < 2e-3 && miss < error + 2e-4 && error < 3e-2);
        }
    }
}

#[test]
fn overset_grids_give_the_reference_tensor_within_their_estimate() {
    let (_, charge, kappa, sides, pressures) = LATTICES[2];
    let found = solve(
        &mut *model("overset", &liquid(kappa), 1e-2),
        &crystal(diagonal(sides), &BCC, charge),
    );
    let miss = (found.tensor - diagonal(pressures)).amax();
    assert!(
        miss < 1e-2 * pressures[0] && miss < found.error.unwrap() + 2e-4 * pressures[0],
        "{miss}"
    );
}

/// Unequal spheres, of which two are close enough for their shells to be linked.
fn disordered(cell: SimulationBox) -> Configuration {
    let mut configuration = Configuration::new(cell);
    configuration.push(Sphere::new([0.3, 0.4, 2.1], 1.1), 420.0, 0);
    configuration.push(Sphere::new([2.5, 1.7, 3.2], 0.9), 300.0, 0);
    configuration.push(Sphere::new([-2.2, 10.1, 4.3], 1.2), 510.0, 0);
    configuration
}

fn tilted() -> Configuration {
    let rows = [[7.1, 0.6, -0.9], [2.3, 6.6, 0.5], [-1.2, 1.9, 6.4]];
    disordered(SimulationBox::tilted(rows).unwrap())
}

fn strained(configuration: &Configuration, strain: Tensor) -> Configuration {
    let (mut strained, map) = (configuration.clone(), Tensor::identity() + strain);
    strained.cell =
        SimulationBox::tilted((map * Tensor::from(configuration.cell.vectors())).into()).unwrap();
    if configuration.cell.is_slit() {
        strained.cell = SimulationBox::slit(strained.cell.lengths()).unwrap();
    }
    (strained.spheres.iter_mut()).for_each(|sphere| sphere.position = map * sphere.position);
    strained
}

/// How far the `components` are from −(1/V) ∂F/∂ε, over the largest.
fn miss_of_derivative(
    model: &mut dyn ForceModel,
    start: &Configuration,
    components: &[(usize, usize)],
) -> f64 {
    const STEP: f64 = 4e-3;
    let tensor = solve(model, start).tensor;
    let miss = |&component: &(usize, usize)| {
        let [less, more] = [-STEP, STEP].map(|step| {
            let mut strain = Tensor::zeros();
            strain[component] = step;
            let configuration = strained(start, strain);
            let mut forces = vec![Vector::zeros(); start.spheres.len()];
            solve_checked(model, &configuration, &mut forces, None).unwrap();
            model.free_energy(&configuration).unwrap()
        });
        ((less - more) / (2.0 * STEP * start.cell.volume()) - tensor[component]).abs()
    };
    components.iter().map(miss).fold(0.0, f64::max) / tensor.amax()
}

#[test]
fn all_six_components_are_derivatives_of_the_free_energy() {
    let components = [(0, 0), (1, 1), (2, 2), (0, 1), (2, 0), (1, 2)];
    for name in ["yukawa", "pair-sum", "spectral"] {
        let miss = miss_of_derivative(
            &mut *model(name, &liquid(1.3), 1e-3),
            &tilted(),
            &components,
        );
        println!("{name}: off by {miss:.1e}");
        assert!(miss < 2e-3, "{name}");
    }
}

#[test]
fn in_a_slit_the_walls_are_stretched_too() {
    let mut slit = disordered(SimulationBox::slit([7.1, 6.6, 6.9]).unwrap());
    slit.walls = [Wall::new(6.0, None), Wall::new(2.5, None)];
    for (name, kappa) in [
        ("yukawa", 1.3),
        ("pair-sum", 1.3),
        ("spectral", 1.3),
        ("spectral", 0.0),
    ] {
        let miss = miss_of_derivative(
            &mut *model(name, &liquid(kappa), 1e-3),
            &slit,
            &[(0, 0), (2, 2)],
        );
        println!("{name} at κ = {kappa}: off by {miss:.1e}");
        assert!(miss < 2e-3, "{name}");
    }
}

#[test]
fn a_tilted_cell_of_a_rectangular_lattice_changes_nothing() {
    let upright = disordered(SimulationBox::periodic([7.1, 6.6, 6.9]).unwrap());
    let turn = Rotation3::from_euler_angles(-0.7, 0.3, 1.9).into_inner();
    let mut turned = strained(&upright, turn - Tensor::identity());
    let [a, b, c] = turned.cell.vectors().map(Vector::from);
    turned.cell = SimulationBox::tilted([a + b, b, c - 2.0 * a].map(Into::into)).unwrap();
    for name in ["yukawa", "pair-sum", "spectral", "auto"] {
        let [one, other] = [&upright, &turned]
            .map(|spheres| solve(&mut *model(name, &liquid(1.3), 1e-3), spheres));
        for (force, turned) in one.forces.iter().zip(&other.forces) {
            assert!(
                (turn * force - turned).norm() < 1e-3 * one.forces[0].norm(),
                "{name}"
            );
        }
        let miss = (turn * one.tensor * turn.transpose() - other.tensor).amax();
        assert!(miss < 1e-3 * one.tensor.amax(), "{name}");
        assert!((one.energy / other.energy - 1.0).abs() < 1e-4, "{name}");
    }
}

#[test]
fn what_knows_only_rectangles_refuses_a_tilt() {
    let (liquid, mut forces) = (liquid(1.3), [Vector::zeros(); 3]);
    let errors = [
        model("overset", &liquid, 1e-2)
            .solve(&tilted(), &mut forces)
            .err(),
        Simulation::new(tilted(), model("yukawa", &liquid, 1e-2), Some(1e-3), 1).err(),
    ];
    for error in errors {
        assert!(
            error
                .unwrap()
                .to_string()
                .contains("does not take a tilted cell")
        );
    }
}

#[test]
fn a_difference_of_free_energy_has_an_error_of_its_own_size() {
    let (liquid, side) = (liquid(1.3), 6.1);
    let cubic = crystal(side * Tensor::identity(), &FCC, 800.0);
    let [fcc, bcc] = [(true, side), (false, side / 2f64.cbrt())]
        .map(|(is_fcc, side)| crystal(side * primitive(is_fcc), &[[0.1, 0.2, 0.7]], 800.0));
    let between = |from, to, relative| {
        let found = free_energy_difference(
            |asked| models::spectral(&liquid, asked),
            accuracy(relative),
            from,
            to,
        )
        .unwrap();
        println!("{found:?}");
        found
    };
    let none = between(&cubic, &fcc, 1e-3);
    assert!(none.per_sphere.abs() < none.error);
    let (usual, fine) = (between(&fcc, &bcc, 1e-3), between(&fcc, &bcc, 1e-5));
    assert!((usual.per_sphere - fine.per_sphere).abs() < usual.error);
    assert!(fine.per_sphere > 5.0 * fine.error);
}
