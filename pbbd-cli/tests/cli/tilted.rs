//! Tilted cells and the pressure tensor in a pipeline.

use pb_grid::nalgebra::Matrix3;
use serde_json::Value;

use crate::support::Sandbox;

const HEAD: &str =
    "medium: {bjerrum_length: 0.012, kappa: 1.3}\ninteraction: {type: yukawa}\nstages:\n";
/// Left-handed, with no edge along an axis, and with spheres in other images.
const SPHERES: &str = "- {type: particles, box: [[2.3, 6.6, 0.5], [7.1, 0.6, -0.9], [-1.2, 1.9, 6.4]], \
    positions: [[0.3, 0.4, 2.1], [2.5, 1.7, 3.2], [-2.2, 10.1, 4.3]], charge: [420, 300, 510]}\n";

fn matrix(rows: &Value) -> Matrix3<f64> {
    Matrix3::from_fn(|row, column| rows[row][column].as_f64().unwrap())
}

#[test]
fn every_format_keeps_the_lattice_and_the_spheres_in_it() {
    let sandbox = Sandbox::new();
    let files = ["a.xyz", "a.dump", "a.data", "a.gsd"];
    let writes = files
        .map(|file| format!("- {{type: write, file: {file}}}\n"))
        .concat();
    let first = sandbox
        .run(format!("{HEAD}{SPHERES}- {{type: forces}}\n{writes}"), &[])
        .succeeded();
    // The virial along the edges, which no turning changes.
    let along_edges = |summary: Value| {
        let edges = matrix(&summary["stages"][0]["box"]);
        let tensor = matrix(&summary["stages"][1]["pressure_tensor"]);
        let pressure = summary["stages"][1]["pressure"].as_f64().unwrap();
        assert!((tensor.trace() / (3.0 * pressure) - 1.0).abs() < 1e-12);
        (edges * tensor * edges.transpose()).abs()
    };
    let expected = along_edges(first.summary());
    for file in files {
        let pipeline = format!("{HEAD}- {{type: read, file: out/{file}}}\n- {{type: forces}}\n");
        let again = sandbox.run(pipeline, &["--output", "again"]).succeeded();
        assert!(
            (along_edges(again.summary()) - expected).amax() < 1e-5 * expected.amax(),
            "{file}"
        );
    }
}

#[test]
fn the_bounds_of_a_dump_enclose_its_tilted_cell() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.dump",
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS xy xz yz pp pp pp\n\
         -2 13 2\n-1.5 8 -3\n4 13 -1.5\nITEM: ATOMS id type xs ys zs ix iy iz\n1 1 0.5 0.25 0.5 0 1 0\n",
    );
    let pipeline = format!(
        "{HEAD}- {{type: read, file: in.dump, radius: 1, charge: 50}}\n- {{type: forces}}\n"
    );
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let edges = Matrix3::new(10.0, 0.0, 0.0, 2.0, 8.0, 0.0, -3.0, -1.5, 9.0);
    assert_eq!(matrix(&outcome.summary()["stages"][0]["box"]), edges);
    let position = ["x", "y", "z"].map(|axis| outcome.column("forces.csv", axis)[0]);
    assert_eq!(position, [6.0, 9.25, 4.5]);
}

#[test]
fn whatever_does_not_take_a_tilt_refuses_by_name() {
    let sandbox = Sandbox::new();
    let written = format!("{HEAD}{SPHERES}- {{type: write, file: a.xyz}}\n");
    sandbox.run(written, &["--output", "first"]).succeeded();
    for (stage, name) in [
        ("{type: brownian, steps: 2}", "the stage `brownian`"),
        ("{type: relax}", "the stage `relax`"),
        (
            "{type: effective-force, distances: [3, 4]}",
            "the stage `effective-force`",
        ),
        (
            "{type: forces, interaction: {type: overset}}",
            "the interaction `overset`",
        ),
        (
            "{type: write, file: a.dx, interaction: {type: auto}}",
            "a file of the field",
        ),
        ("{type: read, file: first/a.xyz, walls: {}}", "a slit"),
        (
            "{type: analyse, file: first/a.xyz, observe: [{type: pair-distribution}]}",
            "the stage `analyse`",
        ),
    ] {
        (sandbox.run(format!("{HEAD}{SPHERES}- {stage}\n"), &[]))
            .refused(&format!("{name} does not take a tilted cell"));
    }
}

#[test]
fn the_observer_averages_the_tensor_of_the_interaction() {
    let stages = "- {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.1, charge: 300}\n\
        - {type: brownian, steps: 40, dt: 0.002, observe: [{type: pressure, every: 2}]}\n";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(format!("{HEAD}{stages}"), &[]).succeeded();
    let results = &outcome.summary()["stages"][1];
    let tensor = matrix(&results["interaction_pressure_tensor"]);
    assert!(
        (tensor.trace() / results["interaction_pressure"].as_f64().unwrap() - 3.0).abs() < 1e-12
    );
    let shear = outcome.column("pressure_tensor.csv", "pxz");
    assert!((shear.iter().sum::<f64>() / (20.0 * tensor.m31) - 1.0).abs() < 1e-6);
}
