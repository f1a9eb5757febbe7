//! Hard spheres settle in a slit. Prints their density against the height.

use std::convert::Infallible;

use bd_integrate::observe::DensityProfile;
use bd_integrate::{Dynamics, LeimkuhlerMatthews, Noise, SimulationBox, System, Vector};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cell = SimulationBox::slit([15.0, 15.0, 20.0])?;
    let site = |n: u32| Vector::from([n % 5, n / 5 % 5, n / 25].map(|k| 1.5 + 3.0 * f64::from(k)));
    let positions: Vec<Vector> = (0..125).map(site).collect();

    // Any closure or type that fills in the forces will do.
    let mut gravity = |_: &[Vector], forces: &mut [Vector]| {
        forces.fill(Vector::new(0.0, 0.0, -0.8));
        Ok::<(), Infallible>(())
    };
    let mut dynamics = Dynamics::new(System::new(cell, vec![1.0; 125])?, Noise::new(7));
    dynamics.set_integrator(Box::new(LeimkuhlerMatthews));
    let dt = dynamics.choose_dt(&positions, &mut gravity)?;

    let mut state = dynamics.start(positions, dt, &mut gravity)?;
    let mut profile = DensityProfile::new(cell, 2, 40)?;
    while state.time() < 200.0 {
        dynamics.step(&mut state, &mut gravity)?;
        if state.time() > 50.0 {
            profile.sample(state.positions());
        }
    }

    println!("dt = {dt}, {} collisions", state.collisions());
    for (height, density) in profile.curve() {
        let bar = "#".repeat((300.0 * density.mean) as usize);
        println!("{height:5.2} {:.4} {bar}", density.mean);
    }
    Ok(())
}
