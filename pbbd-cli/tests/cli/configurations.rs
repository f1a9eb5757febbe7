//! The stages that make, read and write configurations.

use std::f64::consts::PI;

use crate::support::{Outcome, Sandbox, repository};

const MEDIUM: &str = "medium: {bjerrum_length: 0.012, kappa: 1.0}";

/// Runs one `stage`, and writes its spheres to `end.xyz`.
fn make(sandbox: &Sandbox, head: &str, stage: &str) -> Outcome {
    let pipeline = format!("{head}\nstages: [{stage}, {{type: write, file: end.xyz}}]");
    sandbox.run(pipeline, &[]).succeeded()
}

/// The x, y, z, radius and charge of each sphere in `end.xyz`.
fn spheres(outcome: &Outcome) -> Vec<Vec<f64>> {
    let row = |line: &str| {
        line.split(' ')
            .skip(1)
            .take(5)
            .map(|word| word.parse().unwrap())
            .collect()
    };
    outcome.file("end.xyz").lines().skip(2).map(row).collect()
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64]) {
    let near = found
        .iter()
        .zip(wanted)
        .all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs());
    assert!(
        near && found.len() == wanted.len(),
        "{found:?} is not {wanted:?}"
    );
}

#[test]
fn a_binary_crystal_has_its_volume_fraction_and_pattern() {
    let sandbox = Sandbox::new();
    let stage =
        "{type: lattice, structure: bcc, cells: [1, 2, 3], volume_fraction: 0.1, types: [a, b],
        species: [{name: a, radius: 1.5, charge: 70}, {name: b, radius: 0.5, charge: -30}]}";
    let spheres = spheres(&make(&sandbox, "", stage));
    let half = (4.0 / 3.0 * PI * (3.375 + 0.125) / 0.1_f64).cbrt() / 2.0;
    assert_eq!(spheres.len(), 12);
    assert_near(&spheres[0], &[0.0, 0.0, 0.0, 1.5, 70.0]);
    assert_near(&spheres[11], &[half, 3.0 * half, 5.0 * half, 0.5, -30.0]);
}

#[test]
fn a_crystal_sits_in_the_middle_of_its_slit() {
    let sandbox = Sandbox::new();
    let stage = "{type: lattice, cells: 2, lattice_constant: 6, charge: 5, walls: [{charge_density: -2}, {}]}";
    let outcome = make(&sandbox, "", stage);
    let heights = spheres(&outcome).into_iter().map(|sphere| sphere[2]);
    assert_eq!(
        (heights.clone().reduce(f64::min), heights.reduce(f64::max)),
        (Some(1.5), Some(10.5))
    );
    assert!(
        outcome
            .file("end.xyz")
            .contains("pbc=\"T T F\" wall_charge_density=\"-2.0 0.0\"")
    );
}

#[test]
fn a_spread_of_sizes_follows_its_charge_rule() {
    let sandbox = Sandbox::new();
    for (rule, power) in [("area", 2), ("radius", 1), ("constant", 0)] {
        let stage = format!(
            "{{type: random, count: 60, volume_fraction: 0.45, radius: 1.3, charge: -200, polydispersity: 0.1, charge_rule: {rule}}}"
        );
        let outcome = make(&sandbox, "", &stage);
        let spheres = spheres(&outcome);
        let mean = |power| {
            spheres
                .iter()
                .map(|sphere| sphere[3].powi(power))
                .sum::<f64>()
                / 60.0
        };
        assert_near(&[mean(1)], &[1.3]);
        assert!(((mean(2) / 1.69 - 1.0).sqrt() - 0.1).abs() < 0.004);
        let side = outcome.summary()["stages"][0]["box"][0].as_f64().unwrap();
        assert_near(&[80.0 * PI * mean(3) / side.powi(3)], &[0.45]);
        for sphere in &spheres {
            assert_near(&[sphere[4]], &[-200.0 * (sphere[3] / 1.3).powi(power)]);
        }
    }
}

#[test]
fn a_mixture_has_its_amounts_and_depends_on_the_seed() {
    let sandbox = Sandbox::new();
    let stage = "{type: random, count: 50, volume_fraction: 0.3, height: 7, walls: {},
        species: [{fraction: 0.3, charge: 100}, {fraction: 0.7, radius: 0.6, charge: -40}]}";
    let [first, again, other] =
        ["seed: 1", "seed: 1", "seed: 2"].map(|seed| spheres(&make(&sandbox, seed, stage)));
    assert_eq!(
        first
            .iter()
            .filter(|sphere| sphere[3..] == [1.0, 100.0])
            .count(),
        15
    );
    assert_eq!(
        first
            .iter()
            .filter(|sphere| sphere[3..] == [0.6, -40.0])
            .count(),
        35
    );
    assert!(
        first
            .iter()
            .all(|sphere| (sphere[2] - 3.5).abs() <= 3.5 - sphere[3])
    );
    assert!(first == again && first != other);
}

#[test]
fn a_reference_slit_keeps_its_walls_and_tells_of_another_medium() {
    let sandbox = Sandbox::new();
    let file = repository().join("tests/reference/boxes/slit3_charged_walls.xyz");
    let read = |keys: &str| format!("{{type: read, file: {file:?}{keys}}}");
    let outcome = make(&sandbox, MEDIUM, &read(""));
    assert!(
        outcome
            .file("end.xyz")
            .contains("pbc=\"T T F\" wall_charge_density=10.0")
    );
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    assert_near(
        &spheres(&outcome)[0],
        &[3.070843, 4.231295, 2.2, 1.0, 400.0],
    );

    let other = make(
        &sandbox,
        &MEDIUM.replace("1.0}", "2.5}"),
        &read(", walls: {charge_density: -3}"),
    );
    assert!(other.file("end.xyz").contains("wall_charge_density=-3.0"));
    other.ended(0, "made with kappa = 1, but");
    assert!(
        make(&sandbox, MEDIUM, &read(", periodic: true"))
            .file("end.xyz")
            .contains("pbc=\"T T T\"")
    );
}

#[test]
fn a_table_from_a_microscope_is_scaled_and_completed_by_type() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "seen.csv",
        "X (µm);Y (µm);Z (µm);Diameter (µm);Type\r\n0,5;1;1,5;0,2;2\r\n2;1;0,25;0,4;1\r\n",
    );
    let head = "medium: {bjerrum_length: 0.7 nm, kappa: 1, reference_radius: 100 nm}";
    let stage = "{type: read, file: seen.csv, box: [3 um, 2 um, 20], charge: {1: 50, 2: -8}, radius: {1: 150 nm}";
    let outcome = make(&sandbox, head, &format!("{stage}, length_scale: 1 um}}"));
    assert_near(
        &spheres(&outcome).concat(),
        &[5.0, 10.0, 15.0, 1.0, -8.0, 20.0, 10.0, 2.5, 1.5, 50.0],
    );
    sandbox
        .run(format!("{head}\nstages: [{stage}}}]"), &[])
        .refused("`length_scale: 1 um`");
}

#[test]
fn spheres_that_overlap_can_be_converted_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.write("close.xyz", "2\n\nA 1 1 1\nA 1 1 2.5\n");
    let stage = "{type: read, file: close.xyz, box: [9, 9, 9], radius: 0.8, charge: 3}";
    make(&sandbox, "", stage).ended(0, "overlap");
    let pipeline =
        format!("{MEDIUM}\ninteraction: {{type: yukawa}}\nstages: [{stage}, {{type: forces}}]");
    sandbox
        .run(pipeline, &[])
        .refused("spheres 0 and 1 overlap");
}

#[test]
fn the_report_shows_the_run_and_needs_nothing_else() {
    let sandbox = Sandbox::new();
    let pipeline = format!(
        "{MEDIUM}\nstages:
  - {{type: random, count: 9, volume_fraction: 0.05, charge: 10, species: [{{name: '<b>'}}]}}
  - {{type: cell-model, charge: 400, volume_fraction: 0.03}}"
    );
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let report = outcome.file("report.html");
    for words in [
        "Stage 1: cell-model",
        "z_eff",
        "medium.kappa",
        "&lt;b&gt;",
        "9 spheres",
    ] {
        assert!(report.contains(words), "{words}");
    }
    assert!(!report.contains("<b>") && !report.contains("src="));
    let links = report
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('"')?.0));
    let files: Vec<_> = links.filter(|link| !link.starts_with('#')).collect();
    assert!(files.iter().all(|file| outcome.folder.join(file).is_file()));
    // Every drawing but the picture of the spheres is a plot with its data.
    assert_eq!(
        files.iter().filter(|file| file.ends_with(".csv")).count() + 1,
        report.matches("<svg").count()
    );
}

#[test]
fn a_written_field_is_that_of_debye_and_huckel() {
    let sandbox = Sandbox::new();
    let pipeline = format!(
        "{MEDIUM}\nstages:
  - {{type: particles, box: [9, 10, 11], positions: [[2, 3, 4]], charge: -2, radius: 0.8}}
  - {{type: write, file: psi.dx, spacing: 1}}
  - {{type: write, file: all.vtk, spacing: 1}}"
    );
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let text = outcome.file("psi.dx");
    let words = text
        .split_once("data follows")
        .unwrap()
        .1
        .split_whitespace();
    let open_dx: Vec<f64> = words.map_while(|word| word.parse().ok()).collect();
    let bytes = std::fs::read(outcome.folder.join("all.vtk")).unwrap();
    let vtk = |name: &str, [x, y, z]: [usize; 3]| {
        let heading = format!("SCALARS {name} float 1\nLOOKUP_TABLE default\n");
        let start = bytes
            .windows(heading.len())
            .position(|window| window == heading.as_bytes());
        let place = start.unwrap() + heading.len() + 4 * (x + 9 * (y + 10 * z));
        f64::from(f32::from_be_bytes(
            bytes[place..place + 4].try_into().unwrap(),
        ))
    };

    assert_eq!(open_dx.len(), 9 * 10 * 11);
    let salt = 1.0 / (8.0 * PI * 0.012);
    // The centre has the potential of the surface, and no ions.
    for (point, distance, ions) in [
        ([3, 3, 4], 1.0, salt),
        ([2, 3, 6], 2.0, salt),
        ([2, 3, 4], 0.8_f64, 0.0),
    ] {
        let exact = -2.0 * 0.012 / 1.8 * (0.8 - distance).exp() / distance;
        let [x, y, z] = point;
        for found in [open_dx[(x * 10 + y) * 11 + z], vtk("potential", point)] {
            assert!((found / exact - 1.0).abs() < 0.01, "{found} is not {exact}");
        }
        assert!((vtk("cations", point) - ions * (-exact).exp()).abs() < 2e-4 * salt);
    }
}

#[test]
fn image_counts_move_no_sphere_when_the_box_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "start.xyz",
        "2\nLattice=\"10 0 0 0 10 0 0 0 10\" Properties=species:S:1:pos:R:3:image:I:3\nC 2 3 5 0 0 0\nC 6 3 5 1 0 -2\n",
    );
    let kept = make(
        &sandbox,
        MEDIUM,
        "{type: read, file: start.xyz, charge: 5, radius: 1, box: [10.00001, 10, 10]}",
    );
    assert!(
        kept.file("end.xyz").contains(" 1 0 -2 ") && !kept.stderr.contains("`box`"),
        "{}",
        kept.stderr
    );
    assert_near(&spheres(&kept)[1][..3], &[6.0, 3.0, 5.0]);
    for change in ["box: [12, 10, 13]", "walls: {}"] {
        let stage = format!("{{type: read, file: start.xyz, charge: 5, radius: 1, {change}}}");
        assert_near(
            &spheres(&make(&sandbox, MEDIUM, &stage))[1][..3],
            &[6.0, 3.0, 5.0],
        );
    }
}

#[test]
fn only_a_replaced_side_is_held_against_the_positions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "start.xyz",
        "2\nLattice=\"10 0 0 0 10 0 0 0 10\" Properties=species:S:1:pos:R:3\nC 2 3 5\nC 26 3 5\n",
    );
    let doubts = |sides: &str| {
        let pipeline = format!(
            "stages: [{{type: read, file: start.xyz, radius: 1, charge: 5, box: {sides}}}]"
        );
        let outcome = sandbox.run(pipeline, &[]).succeeded();
        outcome.stderr.contains("spread further")
    };
    assert!(!doubts("[10, 10, 14]"));
    assert!(doubts("[14, 10, 10]"));
}

#[test]
fn units_and_times_in_a_table_are_not_passed_over() {
    let pipeline = "
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4, reference_radius: 50 nm}
stages: [{type: read, file: table.csv, box: [9 um, 9 um, 9 um], charge: 100, radius: 50 nm}]";
    let sandbox = Sandbox::new();
    let read = |table: &str, scale: &str| {
        sandbox.write("table.csv", table);
        sandbox.run(
            pipeline,
            &["--set", &format!("stages.0.length_scale={scale}")],
        )
    };
    let micrometres = "x (um),y (um),z (um)\n1,2,3\n";
    read(micrometres, "1 nm").ended(0, "which is not 1 um");
    assert!(
        !read(micrometres, "1000 nm")
            .succeeded()
            .stderr
            .contains("which is not")
    );
    read("x,y,z,charge (C)\n1,2,3,1.6e-17\n", "1 um").refused("is in coulombs");
    let export = "Position X,Position Y,Position Z,Unit,Time\n1,2,3,um,1\n4,2,3,um,1\n";
    read(export, "null").refused("lengths are in um");
    read(export, "1 um").succeeded();
    read(&format!("{export}7,2,3,nm,1\n"), "1 um").refused("both um and nm");
    let later = read(&format!("{export}7,2,3,um,2\n"), "1 um").succeeded();
    assert_eq!(later.summary()["stages"][0]["particles"], 1);
}

#[test]
fn charges_that_are_not_known_yet_are_written_with_a_warning() {
    let stage = "{type: particles, box: [9, 9, 9], positions: [[1, 2, 3]], surface: {type: constant-potential, potential: -2}}";
    make(&Sandbox::new(), MEDIUM, stage).ended(0, "put a `forces` stage first");
}
