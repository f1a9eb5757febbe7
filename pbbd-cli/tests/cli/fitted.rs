//! The interaction `fitted` in pipelines: its results, its files and `load`.

use crate::support::Sandbox;

fn pipeline(interaction: &str, cells: u32, steps: u32) -> String {
    format!(
        "
medium: {{bjerrum_length: 0.012, kappa: 0.4}}
interaction: {interaction}
stages:
  - {{type: lattice, structure: fcc, cells: {cells}, volume_fraction: 0.04, charge: 700}}
  - {{type: brownian, steps: {steps}, dt: 0.004}}
  - {{type: write, file: end.xyz}}
"
    )
}

const LOAD: &str = "{type: fitted, load: small/potential.json}";

#[test]
fn a_potential_from_a_small_box_drives_a_larger_one_and_no_other() {
    let sandbox = Sandbox::new();
    let small = sandbox.run(pipeline("{type: fitted}", 2, 1500), &["--output", "small"]);
    let small = small.succeeded();
    let large = sandbox.run(pipeline(LOAD, 3, 600), &[]).succeeded();
    for (outcome, most_solves) in [(&small, 40), (&large, 8)] {
        let stage = &outcome.summary()["stages"][1];
        let errors = outcome.column("audits.csv", "error");
        let errors: Vec<f64> = errors.into_iter().filter(|error| !error.is_nan()).collect();
        let rms = (errors.iter().map(|e| e * e).sum::<f64>() / errors.len() as f64).sqrt();
        assert_eq!(stage["audits"], errors.len());
        assert!((stage["force_error"].as_f64().unwrap() / rms - 1.0).abs() < 1e-4 && rms < 1e-2);
        assert!(
            stage["solves"]["spectral"].as_u64().unwrap() <= most_solves,
            "{stage}"
        );
    }
    assert_eq!(large.summary()["stages"][1]["refits"], 0);
    let report = small.file("report.html");
    assert!(report.contains("Audits of the fitted potential") && report.contains("DLVO"));

    // The table has the curve of the report, and its force is the slope of its energy.
    let table = small.file("fitted_pair.table");
    let rows: Vec<Vec<f64>> = (table.lines().skip_while(|line| *line != "N 1000").skip(2))
        .map(|row| row.split(' ').map(|x| x.parse().unwrap()).collect())
        .collect();
    let [distances, forces] =
        ["r", "force"].map(|name| small.column("fitted_pair_force.csv", name));
    let after = rows.partition_point(|row| row[1] < distances[80]);
    let (inner, outer) = (&rows[after - 1], &rows[after]);
    assert!(rows.len() == 1000 && (outer[3]..=inner[3]).contains(&forces[80]));
    assert!(((inner[2] - outer[2]) / (outer[1] - inner[1]) / forces[80] - 1.0).abs() < 1e-2);
    assert!(
        (small.file("fitted_pair_table.lammps"))
            .contains("pair_coeff * * fitted_pair.table PAIR_1_1")
    );

    let other = |from, to| {
        sandbox.run(
            pipeline(LOAD, 2, 9).replace(from, to),
            &["--output", "other"],
        )
    };
    other("kappa: 0.4", "kappa: 0.5").refused("fitted in another medium");
    other("charge: 700", "charge: 710").refused("fitted to other spheres");
    let text = small.file("potential.json");
    sandbox.write("small/potential.json", format!("{text}\n"));
    (sandbox.run(pipeline(LOAD, 3, 700), &["--resume"])).refused("potential.json is not the same");
    sandbox.write("small/potential.json", &text[..text.len() / 2]);
    other("", "").refused("interaction.load: small/potential.json: the potential is damaged");
}

#[test]
fn pressures_and_single_solves_come_from_the_field() {
    let observed = pipeline("{type: fitted}", 2, 300).replace(
        "0.004}",
        "0.004, observe: [{type: pressure, every: 150}, {type: energy, every: 150}]}",
    ) + "  - {type: forces}\n  - {type: forces, interaction: {type: spectral}}\n";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(observed, &[]).succeeded();
    assert_eq!(outcome.file("forces.csv"), outcome.file("forces-2.csv"));
    let field = &outcome.summary()["stages"][4];
    for (file, column, result, factor) in [
        ("pressure.csv", "interaction_pressure", "pressure", 1.0),
        ("energy.csv", "energy", "free_energy", 32.0),
    ] {
        let last = factor * outcome.column(file, column).last().unwrap();
        assert!(
            (last / field[result].as_f64().unwrap() - 1.0).abs() < 1e-3,
            "{last}, {field}"
        );
    }
}

#[test]
fn a_stage_too_short_to_fit_says_so() {
    let outcome = Sandbox::new().run(pipeline("{type: fitted}", 1, 3), &[]);
    outcome.ended(0, "too short to fit a potential");
}
