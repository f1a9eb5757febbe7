//! Plots screened potentials as a page: `cargo run --example screening > screening.html`.

use pb_figures::{Axis, Content, Curve, Figure, Page};

fn main() {
    let curves = [0.5, 1.0, 2.0].map(|kappa: f64| {
        let distances = (0..=100).map(|index| 1.0 + 0.05 * f64::from(index));
        let points = distances.map(|r| (r, (kappa * (1.0 - r)).exp() / r));
        Curve::new(format!("kappa_{kappa}"), format!("κa = {kappa}"), points)
    });
    let figure = Figure::new(
        "Potential of a lone sphere",
        Axis::new("r", "distance", "a").with_second_unit(50.0, "nm"),
        Axis::new("psi", "potential over that at the surface", "").logarithmic(),
        Content::Curves(curves.into()),
    );
    print!("{}", Page::new("Screening").figure(&figure).finish());
}
