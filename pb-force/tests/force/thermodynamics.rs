//! Forces and pressures against the free energy, and slits against closed forms.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::{CorrelatedIons, FiniteIons, Linearized, PointIons};
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use pb_solve::{
    Accuracy, Boundary, ClosedBox, Electrolyte, Field, FieldSample, Medium, Method, Problem,
    Surface, SurfaceElement,
};

const BJERRUM_LENGTH: f64 = 0.015;

type Make = fn(Accuracy) -> Box<dyn Method>;

fn overset(accuracy: Accuracy) -> Box<dyn Method> {
    Box::new(Overset::new(Settings::new(accuracy), Box::new(NewtonMultigrid::new())).unwrap())
}

/// Its fallback has no memory, so that a hand-over is an error.
fn spectral(accuracy: Accuracy) -> Box<dyn Method> {
    let mut settings = Settings::new(accuracy);
    settings.memory_limit = 1.0;
    let fallback = Overset::new(settings, Box::new(NewtonMultigrid::new())).unwrap();
    Box::new(pb_solve::spectral::Spectral::new(
        accuracy,
        Box::new(fallback),
    ))
}

fn salt() -> PointIons {
    PointIons::monovalent(0.9).unwrap()
}

fn charge(density: f64) -> Arc<dyn Surface> {
    Arc::new(ConstantCharge::per_area(density))
}

/// Ions that are as strongly correlated as at ten times the Bjerrum length, so that an error in
/// the correction shows.
fn correlated(ions: PointIons) -> CorrelatedIons {
    CorrelatedIons::new(ions, 10.0 * BJERRUM_LENGTH).unwrap()
}

fn unequal_salt() -> PointIons {
    PointIons::with_kappa(0.9, &[(1.0, 2.0), (-2.0, 1.0)]).unwrap()
}

fn silica() -> ChargeRegulation {
    let sites = ChargeRegulation::new(8.0).with_acid(200.0, 6.5).unwrap();
    sites.with_stern_layer(12.0).unwrap()
}

/// Two unequal spheres in a small box.
struct Case {
    ions: Arc<dyn Electrolyte>,
    surfaces: [Arc<dyn Surface>; 2],
    closed: bool,
    wall: Option<Arc<dyn Surface>>,
}

impl Case {
    fn new(ions: impl Electrolyte + 'static) -> Self {
        Self {
            ions: Arc::new(ions),
            surfaces: [charge(-22.0), charge(-30.0)],
            closed: false,
            wall: None,
        }
    }

    fn with_surface(surface: impl Surface + 'static) -> Self {
        let mut case = Self::new(salt());
        case.surfaces[1] = Arc::new(surface);
        case
    }

    fn method(&self, make: Make) -> Box<dyn Method> {
        let accuracy = Accuracy::default();
        match self.closed {
            true => Box::new(ClosedBox::new(accuracy, make(accuracy))),
            false => make(accuracy),
        }
    }

    /// The second sphere is moved by `shift`, and then all places are stretched by `scale`.
    fn problem(&self, shift: Vector, scale: Vector) -> Problem {
        let sides = Vector::new(8.0, 6.5, 6.0).component_mul(&scale).into();
        let cell = match self.wall {
            Some(_) => SimulationBox::slit(sides),
            None => SimulationBox::periodic(sides),
        };
        let medium = Medium::new(BJERRUM_LENGTH, self.ions.clone()).unwrap();
        let mut problem = Problem::new(cell.unwrap(), medium);
        let places = [
            Vector::new(0.4, 1.1, 2.6),
            Vector::new(3.2, 2.6, 3.5) + shift,
        ];
        for ((place, radius), surface) in places.iter().zip([1.1, 0.9]).zip(&self.surfaces) {
            problem.push(
                Sphere::new(place.component_mul(&scale), radius),
                surface.clone(),
            );
        }
        if let Some(wall) = &self.wall {
            problem.walls = [wall.clone(), wall.clone()];
        }
        problem
    }

    /// Checks that the free energy falls by the work done along a path from t = −1 to 1, of which
    /// `power` is the rate. Simpson's rule integrates it.
    fn check_work(
        &self,
        make: Make,
        path: impl Fn(f64) -> Problem,
        power: impl Fn(f64, &Solution) -> f64,
    ) {
        let mut method = self.method(make);
        let [start, middle, end] = [-1.0, 0.0, 1.0].map(|t| {
            let problem = path(t);
            method.solve(&problem).unwrap();
            let solution = Solution::new(&problem, method.as_ref()).unwrap();
            (solution.free_energy(), power(t, &solution))
        });
        let (work, fall) = ((start.1 + 4.0 * middle.1 + end.1) / 3.0, start.0 - end.0);
        assert!(
            work > 3.0 && (fall / work - 1.0).abs() < 0.01,
            "work {work}, fall {fall}"
        );
    }

    fn check_force(&self, make: Make) {
        let step = Vector::new(0.25, 0.15, -0.1);
        let path = |t: f64| self.problem(t * step, Vector::repeat(1.0));
        self.check_work(make, path, |_, solution| solution.forces()[1].dot(&step));
    }

    fn check_pressure(&self, make: Make) {
        let (strain, axes) = match self.wall {
            Some(_) => (0.08 * Vector::z(), 1),
            None => (Vector::repeat(0.05), 3),
        };
        let path = |t: f64| self.problem(Vector::zeros(), (t * strain).add_scalar(1.0));
        self.check_work(make, path, |t, solution| {
            let growth = f64::from(axes) * strain.z / (1.0 + t * strain.z);
            solution.pressure() * path(t).cell.volume() * growth
        });
    }
}

macro_rules! gradients {
    ($($name:ident: $case:expr;)*) => {$(
        #[test]
        fn $name() {
            let case = $case;
            case.check_force(spectral);
            case.check_force(overset);
        }
    )*};
}

gradients! {
    force_is_the_gradient_with_constant_charge: Case::new(salt());
    force_is_the_gradient_with_constant_potential: Case::with_surface(ConstantPotential::new(-2.5));
    force_is_the_gradient_with_regulation: Case::with_surface(
        (ChargeRegulation::new(7.0).with_acid(90.0, 6.5).and_then(|s| s.with_base(30.0, 6.0))).unwrap()
    );
    force_is_the_gradient_with_divalent_ions:
        Case::new(PointIons::with_kappa(0.9, &[(2.0, 1.0), (-1.0, 2.0)]).unwrap());
    force_is_the_gradient_with_finite_ions:
        Case::new(FiniteIons::with_volume_fraction(salt(), 0.05).unwrap());
    force_is_the_gradient_when_linearized: Case::new(Linearized::new(salt()).unwrap());
    force_is_the_gradient_without_salt: Case::new(PointIons::counterions(1.0).unwrap());
    force_is_the_gradient_in_a_closed_box: Case { closed: true, ..Case::new(salt()) };
    force_is_the_gradient_with_a_stern_layer: Case::with_surface(silica());
    force_is_the_gradient_with_correlations: Case::new(correlated(salt()));
    force_is_the_gradient_with_correlations_without_salt:
        Case::new(correlated(PointIons::counterions(1.0).unwrap()));
    force_is_the_gradient_with_correlations_in_a_closed_box:
        Case { closed: true, ..Case::new(correlated(unequal_salt())) };
}

#[test]
fn the_methods_agree_with_a_stern_layer_and_correlations() {
    let mut case = Case::new(correlated(unequal_salt()));
    case.surfaces[1] = Arc::new(silica());
    let problem = case.problem(Vector::zeros(), Vector::repeat(1.0));
    let [first, second] = [spectral, overset].map(|make: Make| {
        let mut method = case.method(make);
        method.solve(&problem).unwrap();
        let solution = Solution::new(&problem, method.as_ref()).unwrap();
        (solution.forces()[1], solution.charges()[1])
    });
    assert!((first.0 - second.0).norm() < 0.01 * first.0.norm());
    assert!((first.1 / second.1 - 1.0).abs() < 0.005);
}

#[test]
fn pressure_is_the_derivative_with_correlations_and_at_walls_with_a_stern_layer() {
    Case::new(correlated(PointIons::counterions(1.0).unwrap())).check_pressure(spectral);
    let case = Case {
        wall: Some(Arc::new(silica())),
        ..Case::new(correlated(salt()))
    };
    case.check_pressure(overset);
}

#[test]
fn pressure_is_the_derivative_by_the_volume() {
    Case::new(salt()).check_pressure(spectral);
    Case::with_surface(ConstantPotential::new(-2.5)).check_pressure(overset);
    Case::new(PointIons::counterions(1.0).unwrap()).check_pressure(spectral);
}

#[test]
fn a_slit_has_its_force_and_its_pressure_along_z() {
    let case = Case {
        wall: Some(charge(-6.0)),
        ..Case::new(salt())
    };
    case.check_force(overset);
    case.check_pressure(overset);
}

#[test]
fn a_closed_box_keeps_its_salt_and_resumes_to_the_same_bits() {
    let case = Case {
        closed: true,
        ..Case::new(salt())
    };
    let [first, second] = [0.0, 0.1].map(|x| case.problem(x * Vector::x(), Vector::repeat(1.0)));
    let (mut method, mut resumed) = (case.method(spectral), case.method(spectral));
    method.solve(&first).unwrap();
    resumed.restore(&first, &method.save()).unwrap();
    let forces = [&mut method, &mut resumed].map(|method| {
        method.solve(&second).unwrap();
        let solution = Solution::new(&second, method.as_ref()).unwrap();
        let given = 0.81 / (8.0 * PI * BJERRUM_LENGTH);
        assert!((solution.salt_inside() / given - 1.0).abs() < 1e-3);
        assert!(solution.donnan_potential() < 0.0 && solution.medium().kappa().unwrap() > 0.9);
        solution.forces()
    });
    assert_eq!(forces[0], forces[1]);
}

/// The pressure and the wall's potential in a slit without spheres.
fn empty_slit(ions: impl Electrolyte + 'static, width: f64, wall: Arc<dyn Surface>) -> (f64, f64) {
    let medium = Medium::new(BJERRUM_LENGTH, Arc::new(ions)).unwrap();
    let mut problem = Problem::new(SimulationBox::slit([3.0, 2.0, width]).unwrap(), medium);
    problem.walls = [wall.clone(), wall];
    let mut method = overset(Accuracy::default());
    method.solve(&problem).unwrap();
    let solution = Solution::new(&problem, method.as_ref()).unwrap();
    let wall = solution.field().sample(Vector::new(1.0, 1.0, 0.0)).unwrap();
    (solution.pressure(), wall.potential)
}

#[test]
fn empty_slits_match_the_closed_forms() {
    let coupling = 4.0 * PI * BJERRUM_LENGTH;
    let close =
        |found: f64, exact: f64| assert!((found / exact - 1.0).abs() < 5e-3, "{found} {exact}");

    // Counterions alone: ψ = −2 ln cos kz, with 4πλ_B σ = 2k tan(kL/2).
    let (k, width) = (0.55_f64, 5.0);
    let wall = charge(2.0 * k * (0.5 * k * width).tan() / coupling);
    let (pressure, _) = empty_slit(PointIons::counterions(-1.0).unwrap(), width, wall);
    close(pressure, 2.0 * k * k / coupling);

    // Linearized: ψ ∝ cosh κz.
    let (pressure, _) = empty_slit(Linearized::new(salt()).unwrap(), 3.0, charge(7.0));
    close(pressure, 0.5 * coupling * (7.0 / 1.35_f64.sinh()).powi(2));

    // Far apart in salt: Grahame's equation, and two Gouy–Chapman tails.
    for (potential, width) in [(4.0_f64, 14.0), (4.0, 24.0)] {
        let wall = charge(2.0 * 0.9 * (0.5 * potential).sinh() / coupling);
        let (pressure, found) = empty_slit(salt(), width, wall);
        close(found, potential);
        let tail = 8.0 * (0.25 * potential).tanh() * (-0.45 * width).exp();
        close(pressure, 0.5 * 0.81 * tail * tail / coupling);
    }
}

/// A field that has not found its forces, as one from outside may be.
struct Bare<'a>(&'a dyn Field);

impl Field for Bare<'_> {
    fn sample(&self, point: Vector) -> Option<FieldSample> {
        self.0.sample(point)
    }

    fn enclosing_surface(&self, sphere: usize, visit: &mut dyn FnMut(SurfaceElement)) {
        self.0.enclosing_surface(sphere, visit);
    }

    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement)) {
        self.0.boundary(boundary, visit);
    }

    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        self.0.integrate(integrand)
    }
}

#[test]
fn the_forces_that_a_solve_keeps_are_the_integrals_of_its_stress() {
    let medium = Medium::new(BJERRUM_LENGTH, Arc::new(salt())).unwrap();
    let mut problem = Problem::new(SimulationBox::periodic([7.0, 8.0, 7.5]).unwrap(), medium);
    problem.push_charged(Sphere::new([1.0, 2.0, 3.0], 1.1), 250.0);
    problem.push_charged(Sphere::new([3.6, 4.1, 3.7], 0.9), 170.0);
    for mut method in [overset, spectral].map(|make: Make| make(Accuracy::default())) {
        // Cold, and then warm.
        for _ in 0..2 {
            problem.spheres[0].position.x -= 0.05;
            method.solve(&problem).unwrap();
            let (field, mut integrals) = (method.field().unwrap(), [Vector::zeros(); 2]);
            pb_force::forces(&problem.medium, &Bare(field), &mut integrals);
            assert!(integrals[0].norm() > 1.0);
            assert_eq!(field.forces().unwrap(), integrals);
        }
    }
}
