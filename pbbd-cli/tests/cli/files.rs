//! Files as microscopes, trackers and other programs write them, and what goes back to those.

use crate::support::{Outcome, Sandbox};

const REDUCED: &str = "medium: {bjerrum_length: 0.012, kappa: 1}\ninteraction: {type: yukawa}";
const LABORATORY: &str = "medium: {salt: 0.001 mM, temperature: 298 K, permittivity: 78.4, reference_radius: 500 nm}\ninteraction: {type: yukawa}";

/// Reads `content` with the `keys`, computes forces, and writes `end.xyz`.
fn read(sandbox: &Sandbox, head: &str, content: impl AsRef<[u8]>, keys: &str) -> Outcome {
    sandbox.write("input", content);
    let stages = format!(
        "[{{type: read, file: input, {keys}}}, {{type: forces}}, {{type: write, file: end.xyz}}]"
    );
    sandbox.run(format!("{head}\nstages: {stages}"), &[])
}

/// Asserts x, y, z, the radius and the charge of each sphere in `end.xyz`.
#[track_caller]
fn assert_spheres(outcome: &Outcome, wanted: &[[f64; 5]]) {
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    let text = outcome.file("end.xyz");
    assert_eq!(text.lines().count(), wanted.len() + 2, "{text}");
    for (line, wanted) in text.lines().skip(2).zip(wanted) {
        for (word, wanted) in line.split(' ').skip(1).zip(wanted) {
            assert!(
                (word.parse::<f64>().unwrap() / wanted - 1.0).abs() < 1e-6,
                "{text}"
            );
        }
    }
}

fn dump(height: &str, atoms: &str) -> String {
    format!(
        "ITEM: TIMESTEP\n70\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 8\n0 8\n{height}\nITEM: ATOMS {atoms}"
    )
}

#[test]
fn a_lammps_file_is_converted_from_its_units() {
    let sandbox = Sandbox::new();
    let atoms = "id x y z radius q\n1 3 4 4 0.5 -8.010883e-05\n2 4.5 4 4 0.5 -8.010883e-05\n";
    let text = format!("ITEM: UNITS\nmicro\n{}", dump("0 8", atoms));
    for keys in [
        "length_scale: 1 um",
        "frame: 0",
        "box: [8 um, 8 um, 8 um], origin: [0, 0, 0]",
    ] {
        let outcome = read(&sandbox, LABORATORY, &text, keys);
        assert_spheres(
            &outcome,
            &[[6.0, 8.0, 8.0, 1.0, -500.0], [9.0, 8.0, 8.0, 1.0, -500.0]],
        );
        assert_eq!(outcome.summary()["stages"][0]["frame_label"], 70);
    }
    read(&sandbox, REDUCED, &text, "frame: 0").ended(0, "is taken as 1 um");
    read(&sandbox, LABORATORY, text.trim_end(), "frame: 0").ended(0, "probably cut off");
}

#[test]
fn the_label_of_the_frame_is_named() {
    let sandbox = Sandbox::new();
    let table = "frame,x,y,z\n1,2,3,4\n2,6,3,4\n3,7,3,4\n";
    let outcome = read(
        &sandbox,
        REDUCED,
        table,
        "frame: 1, box: [20, 20, 20], radius: 1, charge: 9",
    )
    .ended(0, "reads the rows labelled 2");
    assert_spheres(&outcome, &[[6.0, 3.0, 4.0, 1.0, 9.0]]);
    assert_eq!(outcome.summary()["stages"][0]["frame_label"], 2.0);
    read(&sandbox, REDUCED, table, "frame: 3")
        .refused("`frame` is 3, but the file has 3 frames; give 0 to 2");
}

#[test]
fn voxels_have_three_sides() {
    let keys = "length_scale: [0.2 um, 0.2 um, 0.5 um], box: [12 um, 12 um, 15 um], radius: 500 nm, charge: -50";
    assert_spheres(
        &read(
            &Sandbox::new(),
            LABORATORY,
            "z,y,x\n10,15,15\n15,40,20\n",
            keys,
        ),
        &[[6.0, 6.0, 10.0, 1.0, -50.0], [8.0, 16.0, 15.0, 1.0, -50.0]],
    );
}

#[test]
fn planar_and_centred_data_find_their_place_in_a_slit() {
    let sandbox = Sandbox::new();
    let slit = "box: [8, 8, 6], walls: {}, radius: 0.5, charge: 20";
    let with =
        |content: &str, keys: &str| read(&sandbox, REDUCED, content, &format!("{slit}, {keys}"));
    let wanted = [[2.0, 3.0, 2.5, 0.5, 20.0], [6.0, 7.0, 2.5, 0.5, 20.0]];
    let plane = "y,x,mass,frame\n3,2,900,0\n7,6,900,0\n";
    with(plane, "frame: 0").refused("`plane_z`");
    assert_spheres(&with(plane, "plane_z: 2.5"), &wanted);
    assert_spheres(
        &with("x,y\n1,1.5\n3,3.5\n", "plane_z: 2.5, length_scale: 2"),
        &wanted,
    );
    assert_spheres(
        &with(&dump("-0.5 0.5", "x y z\n2 3 0\n6 7 0\n"), "plane_z: 2.5"),
        &wanted,
    );
    let centred = "x,y,z\n-2,3,-0.5\n2,7,-0.5\n";
    with(centred, "overlaps: separate").refused("`origin`");
    assert_spheres(&with(centred, "origin: [-4, 0, -3]"), &wanted);
}

#[test]
fn overlaps_are_counted_and_separated_on_request() {
    let sandbox = Sandbox::new();
    let with = |keys: &str| {
        read(
            &sandbox,
            REDUCED,
            "x,y,z\n2,3,4\n3.98,3,4\n9,9,9\n",
            &format!("box: [20, 20, 20], radius: 1, charge: 20, {keys}"),
        )
    };
    with("frame: 0")
        .refused("has 1 overlap, the deepest by 0.02 a")
        .refused("`overlaps: separate`");
    with("min_gap: 0.1").refused("this is for `overlaps: separate`");
    for (keys, shift) in [
        ("overlaps: separate", 0.015),
        ("overlaps: separate, min_gap: 0.2", 0.11),
    ] {
        let outcome = with(keys);
        assert_spheres(
            &outcome,
            &[
                [2.0 - shift, 3.0, 4.0, 1.0, 20.0],
                [3.98 + shift, 3.0, 4.0, 1.0, 20.0],
                [9.0, 9.0, 9.0, 1.0, 20.0],
            ],
        );
        let results = &outcome.summary()["stages"][0];
        assert_eq!(results["overlaps"], 1);
        assert!((results["largest_shift"].as_f64().unwrap() - shift).abs() < 1e-7);
    }
}

#[test]
fn rounding_is_mended_without_asking() {
    let sandbox = Sandbox::new();
    let typed = |positions: &str| {
        let stage =
            format!("{{type: particles, box: [100, 100, 100], positions: {positions}, charge: 5}}");
        sandbox.run(
            format!(
                "{REDUCED}\nstages: [{stage}, {{type: forces}}, {{type: write, file: a.gsd.gz}}]"
            ),
            &[],
        )
    };
    typed("[[1, 5, 5], [2.99995, 5, 5]]").refused("overlap by 5.0e-5");
    typed("[[1, 5, 5], [2.999999, 5, 5]]").succeeded();
    let written = typed("[[90.1, 10.2, 90.3], [91.3000004, 11.8000004, 90.3]]").succeeded();
    let gsd = std::fs::read(written.folder.join("a.gsd.gz")).unwrap();
    for (content, most) in [
        (&gsd[..], 1e-5),
        (b"x,y,z\n1.000,5.000,5.000\n2.999,5.000,5.000\n", 6e-4),
    ] {
        let outcome = read(
            &sandbox,
            REDUCED,
            content,
            "box: [100, 100, 100], radius: 1, charge: 5",
        )
        .succeeded();
        let results = &outcome.summary()["stages"][0];
        assert!(
            results["overlaps"] == 1 && results["largest_shift"].as_f64().unwrap() < most,
            "{results}"
        );
    }
}

#[test]
fn labelled_types_answer_to_their_names_and_numbers() {
    let sandbox = Sandbox::new();
    let text = dump("0 8", "type typelabel x y z\n2 β 2 3 4\n1 α 6 3 4\n");
    let outcome = read(
        &sandbox,
        REDUCED,
        text,
        "radius: {1: 1.5, 2: 0.5}, charge: {α: 7, β: -7}",
    );
    assert_spheres(
        &outcome,
        &[[2.0, 3.0, 4.0, 0.5, -7.0], [6.0, 3.0, 4.0, 1.5, 7.0]],
    );
    assert_spheres(
        &read(
            &sandbox,
            REDUCED,
            outcome.file("end.xyz"),
            "charge: {α: 2, β: 3}",
        ),
        &[[2.0, 3.0, 4.0, 0.5, 3.0], [6.0, 3.0, 4.0, 1.5, 2.0]],
    );
}

#[test]
fn a_species_is_chosen_by_its_number() {
    let sandbox = Sandbox::new();
    let pipeline = format!("{REDUCED}\nstages:
  - {{type: particles, box: [20, 20, 20], positions: [[2, 3, 4], [9, 9, 9]], types: [2, 1], charge: 0}}
  - {{type: brownian, steps: 5, dt: 0.01, external: [{{type: pin, species: 1}}, {{type: gravity, weight: 1, species: [2]}}]}}
  - {{type: write, file: end.xyz}}");
    let end = sandbox.run(pipeline, &[]).succeeded().file("end.xyz");
    assert!(
        end.contains("\n1 9.0 9.0 9.0 ") && !end.contains(" 2.0 3.0 4.0 "),
        "{end}"
    );
}

#[test]
fn a_compressed_trajectory_goes_on_to_the_same_bytes() {
    let sandbox = Sandbox::new();
    let pipeline = format!("{REDUCED}\nstages:
  - {{type: random, count: 5, volume_fraction: 0.02, charge: 30}}
  - {{type: brownian, steps: 4, dt: 0.001, observe: [{{type: trajectory, every: 2, file: t.xyz.gz}}]}}");
    sandbox.run(&pipeline, &[]).succeeded();
    let [resumed, fresh] = [&["--resume"][..], &["--output", "fresh"]].map(|arguments| {
        let outcome = sandbox.run(
            &pipeline,
            &[arguments, &["--set", "stages.1.steps=10"]].concat(),
        );
        std::fs::read(outcome.succeeded().folder.join("t.xyz.gz")).unwrap()
    });
    assert!(resumed == fresh && fresh.starts_with(b"\x1f\x8b"));
    assert_eq!(
        read(&sandbox, REDUCED, resumed, "frame: 5")
            .succeeded()
            .summary()["stages"][0]["frame_label"],
        10
    );
}

#[test]
fn the_lammps_table_names_its_pair_and_resolves_contact() {
    let sandbox = Sandbox::new();
    for (charge, pair) in [("400", "* *"), ("[400, -400]", "1 2")] {
        let pipeline = format!(
            "{REDUCED}\nstages: [{{type: pair-force, charge: {charge}, distances: [5, 6, 7, 8]}}]"
        );
        let outcome = sandbox
            .run(pipeline, &["--set", "medium.kappa=0.03"])
            .succeeded();
        let script = outcome.file("pair_force_table.lammps");
        assert!(script.contains(&format!("\npair_coeff {pair} pair_force.table YUKAWA")));
        assert!(
            outcome
                .file("pair_force.lammps")
                .contains(&format!("\npair_coeff {pair} "))
        );
        let word = |line: &str, index| line.split(' ').nth(index).unwrap().parse::<f64>().unwrap();
        let points = word(
            script
                .lines()
                .find(|line| line.starts_with("pair_style"))
                .unwrap(),
            3,
        );
        let cutoff = word(outcome.file("pair_force.table").lines().last().unwrap(), 1);
        // LAMMPS's second point, at equal steps of r² from contact.
        let second = (4.0 + (cutoff * cutoff - 4.0) / (points - 1.0)).sqrt();
        assert!(cutoff > 100.0 && second < 2.1, "{cutoff}, {second}");
    }
}

#[test]
fn the_number_of_a_labelled_type_selects_its_species() {
    let data = "labelled\n\n2 atoms\n2 atom types\n0 20 xlo xhi\n0 20 ylo yhi\n0 20 zlo zhi\n\n\
        Atom Type Labels\n\n1 silica\n2 latex\n\nAtoms # charge\n\n1 1 300 5 6 7\n2 2 200 9 6 7\n";
    let moved = ["1", "silica"].map(|species| {
        let sandbox = Sandbox::new();
        sandbox.write("input", data);
        let brownian = format!(
            "{{type: brownian, steps: 5, dt: 0.001, external: [{{type: pin, species: {species}}}]}}"
        );
        let stages =
            format!("[{{type: read, file: input}}, {brownian}, {{type: write, file: end.xyz}}]");
        let outcome = sandbox
            .run(format!("{REDUCED}\nstages: {stages}"), &[])
            .succeeded();
        let text = outcome.file("end.xyz");
        let x = |row: usize| {
            text.lines()
                .nth(2 + row)?
                .split(' ')
                .nth(1)?
                .parse::<f64>()
                .ok()
        };
        assert!(
            x(0) == Some(5.0) && x(1).is_some_and(|x| x != 9.0),
            "{text}"
        );
        text
    });
    assert_eq!(moved[0], moved[1]);
}
