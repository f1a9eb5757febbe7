//! Reads a crystal, moves it with Poisson–Boltzmann forces, and prints its Lindemann ratio.

use pb_sim::observe::Lindemann;
use pb_sim::pb_solve::Accuracy;
use pb_sim::units::{Dimension, Units};
use pb_sim::{Configuration, Ions, Liquid, Simulation, models, pb_files};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The file has the radii and the charges, with lengths in units of 50 nm.
    let file = std::env::args().nth(1).ok_or("name a GSD file")?;
    let frame = pb_files::read(file, &Default::default())?;
    let crystal = Configuration::from_frame(&frame)?;

    let units = Units::new("50 nm", "298 K")?.with_viscosity("0.89 mPa s")?;
    let salt = Ions::Salt(units.reduce("0.02 mM", Dimension::Concentration)?);
    let water = Liquid::new(units.bjerrum_length(78.4)?, salt)?;
    let forces = models::auto(&water, Accuracy::default());

    let (dt, seed) = (units.reduce("2 us", Dimension::Time)?, 7);
    let mut simulation = Simulation::new(crystal, forces, Some(dt), seed)?;
    let mut lindemann = Lindemann::default();
    for _ in 0..200 {
        simulation.step()?;
        lindemann.sample(&simulation);
    }
    let ratio = lindemann.ratio().ok_or("no samples")?;
    println!("Lindemann ratio {:.3}", ratio.mean);
    Ok(())
}
