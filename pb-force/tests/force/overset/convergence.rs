//! Orders of convergence of the whole solve, and the lone sphere.

use pb_solve::CellModel;
use pb_solve::surface::ConstantCharge;

use super::*;

/// The rms difference of the potential at points spread through the liquid.
fn potential_error(found: &Overset, exact: &Overset) -> f64 {
    let points = (0..2000).map(|index| f64::from(index) * Vector::new(5.7342, 5.3683, 3.2982));
    let squares: Vec<f64> = points
        .filter_map(|point| {
            let [found, exact] = [found, exact].map(|method| method.field().unwrap().sample(point));
            Some((found?.potential - exact?.potential).powi(2))
        })
        .collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

#[test]
fn the_whole_solve_converges_at_its_order() {
    let spheres = [
        ([0.4, 5.1, 3.3], 1.0, 300.0),
        ([3.1, 2.4, 0.9], 1.0, -120.0),
    ];
    let problem = problem(
        SimulationBox::periodic([6.0; 3]).unwrap(),
        salt(0.8),
        &spheres,
    );
    // The radial step is that which gives the paper's shells so many intervals.
    let solved = |order, count: usize, intervals: f64| {
        let mut settings = settings(1e-6);
        (settings.order, settings.shell_radius) = (Some(order), Some(2.5));
        settings.grid_step = Some(6.0 / count as f64);
        settings.radial_step = (order == 2).then_some(0.6 / intervals);
        let mut method = newton(settings);
        let (forces, report) = solve(&mut method, &problem);
        assert!(report.warnings[0].contains("not checked") && report.warnings.len() == 1);
        (method, forces)
    };
    let (exact, exact_forces) = solved(6, 60, 0.0);
    // The cut-offs have four continuous derivatives, which keeps sixth-order differences from
    // giving a solve of sixth order.
    for (order, least, counts) in [(2, 1.8, [26, 54]), (4, 3.7, [18, 38]), (6, 4.2, [18, 38])] {
        let (coarse, fine) = (
            solved(order, counts[0], 11.0),
            solved(order, counts[1], 23.0),
        );
        let ratio = potential_error(&coarse.0, &exact) / potential_error(&fine.0, &exact);
        let measured = ratio.ln() / (counts[1] as f64 / counts[0] as f64).ln();
        println!("order {order} measures {measured}");
        assert!(measured > least, "order {order} measures {measured}");
        let error = difference(&fine.1, &exact_forces);
        assert!(
            error < if order == 2 { 3e-2 } else { 1e-3 },
            "order {order} is off by {error}"
        );
    }
}

#[test]
fn a_lone_sphere_feels_no_force_and_has_the_potential_of_the_cell_model() {
    let surface = ConstantCharge::on_sphere(3000.0, 1.0);
    let cell = CellModel::solve(&salt(2.0), &surface, 1.0, 1e-3).unwrap();
    for (index, side) in [7.0, 9.3, 12.0, 8.1].into_iter().enumerate() {
        let centre = index as f64 * Vector::new(1.137, 2.713, 0.391);
        let problem = problem(
            SimulationBox::periodic([side; 3]).unwrap(),
            salt(2.0),
            &[(centre.into(), 1.0, 3000.0)],
        );
        let mut method = Overset::default();
        let force = solve(&mut method, &problem).0[0].norm();
        assert!(force < 0.01, "{force} in a box of side {side}");
        let field = method.field().unwrap();
        let potential = field
            .sample(centre + Vector::new(0.6, 0.0, 0.8))
            .unwrap()
            .potential;
        assert!(
            (potential / cell.surface_potential() - 1.0).abs() < 1e-4,
            "{potential}"
        );
        assert_eq!(field.sample(centre + Vector::new(0.5, side, 0.8)), None);
    }
}

#[test]
fn a_promise_that_the_memory_does_not_allow_is_warned_of() {
    // A lone sphere's force is nothing but error, so no grid gives it to a fraction.
    let lone = problem(
        SimulationBox::periodic([8.0; 3]).unwrap(),
        salt(2.0),
        &[([0.4, 5.1, 3.3], 1.0, 3000.0)],
    );
    let mut strict = Settings::new(Accuracy::new(1e-2, 1e-5).unwrap());
    strict.memory_limit = 1.1 * newton(strict).plan(&lone).unwrap().bytes;
    assert!(solve(&mut newton(strict), &lone).1.warnings[0].contains("limit on memory"));
}
