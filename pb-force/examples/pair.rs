//! The force between two highly charged spheres, and the Yukawa law that fits it.

use pb_force::pb_grid::Vector;
use pb_force::pb_solve::overset::Overset;
use pb_force::pb_solve::spectral::Spectral;
use pb_force::pb_solve::{Accuracy, Medium, Method, Problem};
use pb_force::{Dlvo, Solution, YukawaFit, isolated_pair};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (bjerrum_length, kappa, charge) = (0.012, 1.0, 1000.0);
    let medium = Medium::with_salt(bjerrum_length, kappa)?;
    let accuracy = Accuracy::default();
    let mut method = Spectral::new(accuracy, Box::new(Overset::default()));
    let dlvo = Dlvo::new(bjerrum_length, kappa, [charge; 2], [1.0; 2]);

    println!("distance    force     DLVO");
    let mut curve = Vec::new();
    for distance in [4.0, 5.0, 6.0, 7.0] {
        let (cell, spheres) =
            isolated_pair(kappa, [1.0; 2], distance, Vector::x(), accuracy.relative)?;
        let mut problem = Problem::new(cell, medium.clone());
        for sphere in spheres {
            problem.push_charged(sphere, charge);
        }
        method.solve(&problem)?;
        let force = Solution::new(&problem, &method).ok_or("no field")?.forces()[1].x;
        println!("{distance:8.1} {force:8.3} {:8.3}", dlvo.force(distance));
        curve.push((distance, force, accuracy.allowed_error(force.abs())));
    }

    let fit = YukawaFit::new(&curve, bjerrum_length, [1.0; 2])?;
    println!("Z_eff = {:.0} ± {:.0}", fit.charge, fit.charge_error);
    Ok(())
}
