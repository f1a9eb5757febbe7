//! What LAMMPS, ASE, OVITO and gzip make of the formats.

use std::io::Write;

use super::written::{frame_of, scratch};
use super::*;

fn plain(text: impl AsRef<[u8]>) -> Frame {
    read_bytes(text, &ReadOptions::default()).unwrap()
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, words: &str) {
    let error = read_bytes(text, &with_box()).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[test]
fn every_unit_style_gives_charges_in_e() {
    for (style, charge, metres) in [
        ("real", "-500", 1e-10),
        ("metal", "-500", 1e-10),
        ("nano", "-500", 1e-9),
        ("electron", "-500", 5.291772e-11),
        ("micro", "-8.010883e-05", 1e-6),
        ("si", "-8.010883e-17", 1.0),
        ("cgs", "-2.4016022e-07", 1e-2),
    ] {
        // The units stand only above the first frame.
        let dump = format!(
            "ITEM: UNITS\n{style}\n{}",
            DUMP.replace("-40", charge).repeat(2)
        );
        let title = format!("LAMMPS data file via write_data, timestep = 0, units = {style}");
        for text in [dump, DATA.replace("A title", &title).replace("-40", charge)] {
            let frame = plain(&text);
            assert!((frame.length_unit_in_metres().unwrap() / metres - 1.0).abs() < 1e-6);
            assert!((frame.charges.unwrap()[0] + 500.0).abs() < 1e-3, "{text}");
        }
    }
    assert_eq!(
        plain(format!("ITEM: UNITS\nlj\n{DUMP}")).warnings,
        [Warning::ReducedCharges]
    );
    assert_refused(
        format!("ITEM: UNITS\nimperial\n{DUMP}"),
        "line 2: the unit style `imperial`",
    );
}

#[test]
fn a_file_that_a_program_did_not_finish_draws_a_warning() {
    let data = DATA.replace("A title", "LAMMPS data file via write_data");
    for whole in [
        DUMP,
        &XYZ.repeat(2),
        data.split_once("\nVelocities").unwrap().0,
    ] {
        assert_eq!(plain(whole).warnings, []);
        assert_eq!(plain(whole.trim_end()).warnings, [Warning::NoLineEnd]);
    }
    assert_eq!(plain(XYZ.trim_end()).warnings, []);
}

#[test]
fn type_labels_name_the_types() {
    let labelled = DATA.replace("Masses", "Atom Type Labels\n\n1 Big\n2 small\n\nMasses");
    let both = DUMP
        .replace("ix iy iz", "ix iy typelabel")
        .replace("1 0 0\n", "1 0 small\n")
        .replace("0 0 0\n", "0 0 Big\n");
    for text in [
        labelled.replace("\n2 2 4.5", "\n2 small 4.5"),
        labelled,
        both,
    ] {
        let frame = plain(text);
        assert_eq!(frame.type_names, ["Big", "small"]);
        assert_eq!(frame.type_numbers, ["1", "2"]);
        assert_eq!(frame.types, [0, 1]);
    }
    let frame = plain(
        DUMP.replace(" type ", " typelabel ")
            .replace("2.5 2 ", "2.5 small "),
    );
    assert_eq!(frame.type_names[frame.types[1]], "small");
}

#[test]
fn any_name_survives_writing() {
    let names = [
        "α",
        "β",
        "a b",
        "a_b",
        "#1",
        "\"x\"=y,;",
        "10%",
        "%20",
        "2",
        "",
        "–",
    ];
    let mut frame = frame_of(&[([1.0, 2.0, 3.0], 0.5, 4.0); 11], false);
    (frame.type_names, frame.types) = (names.map(String::from).into(), (0..11).collect());
    for extension in [".xyz", ".data", ".gsd"] {
        let file = scratch(extension);
        write(&file, &frame).unwrap();
        assert_eq!(read(&file, &with_box()).unwrap().type_names, names);
    }
    assert_eq!(plain(XYZ.replace("\nA ", "\nÎ± ")).type_names[0], "α");
}

#[test]
fn only_a_comment_that_names_no_style_leaves_the_style_open() {
    let with = |hint: &str| {
        data_file("1 1 3 1.5 2.25 0.001\n2 2 3 14.5 5 6")
            .replace("Atoms\n", &format!("Atoms # {hint}\n"))
    };
    for hint in ["mdpd", "dpd", "tdpd 1", "hybrid charge spin"] {
        assert_refused(with(hint), "UnknownAtomStyle");
    }
    for hint in ["charge/kk", "id type q x y z"] {
        assert_eq!(plain(with(hint)).charges, Some(vec![3.0; 2]));
    }
}

#[test]
fn every_spelling_of_an_extended_comment_is_read() {
    let lattice = "Lattice=\"10 0 0 0 20 0 0 0 30\"";
    for comment in [
        "Lattice=[ [10, 0, 0], [0, 20, 0], [0, 0, 30] ]".into(),
        "Lattice = {10 0 0 0 20 0 0 0 30}".into(),
        format!(r#"note="ran with \"pbc=F\" once" {lattice}"#),
        format!(r#"path="C:\\" "a pbc=F" {lattice}"#),
        format!("origin=lammps {lattice}"),
    ] {
        let text = XYZ.replace(lattice, &format!("{comment} pbc=[T, T, F]"));
        assert_eq!(
            assert_positions(text, &ReadOptions::default()).periodic,
            Some([true, true, false])
        );
    }
}

#[test]
fn the_columns_of_ase_and_ovito_are_read() {
    let with = |properties: &str, rows: [&str; 2]| {
        format!(
            "2\nLattice=\"10 0 0 0 20 0 0 0 30\" Properties=pos:R:3:{properties}\n1.5 2.25 0.001 {}\n4.5 25 6 {}\n",
            rows[0], rows[1]
        )
    };
    let frame = assert_positions(
        with("Z:I:1:map_shift:I:3", ["1 0 0 0", "8 1 -1 0"]),
        &with_box(),
    );
    assert_eq!(frame.type_names, ["1", "8"]);
    assert_refused(
        with("image:I:3:map_shift:I:3", ["0 0 0 0 0 0", "1 0 0 0 0 0"]),
        "RepeatedColumn",
    );
    for (rows, charges, doubts) in [
        (["5 5.0", "-3 -3"], [5.0, -3.0], 0),
        (["5 7", "-3 -3"], [7.0, -3.0], 1),
        (["5 0", "-3 0"], [5.0, -3.0], 1),
    ] {
        let frame = plain(with("charge:R:1:initial_charges:R:1", rows));
        assert_eq!(
            (frame.charges.unwrap(), frame.warnings.len()),
            (charges.into(), doubts)
        );
    }
}

#[test]
fn a_side_of_zero_is_supplied() {
    let dump = DUMP.replace("-5 5\n0 20\n10 40", "-5 -5\n0 0\n10 10");
    for text in [
        dump,
        XYZ.replace("0 30", "0 0"),
        DATA.replace("0 30 zlo", "0 0 zlo"),
    ] {
        assert_sample(&text);
        assert!(
            read_bytes(text, &ReadOptions::default())
                .unwrap_err()
                .contains("NoBox")
        );
    }
}

#[test]
fn other_formats_are_named() {
    assert_refused(
        "one\n    1\n    1COL      C    1   2.000   3.000   4.000\n  20.0 20.0 20.0\n",
        "GROMACS",
    );
    let file = scratch(".pdb");
    fs::write(
        &file,
        "ATOM      1  C   COL     1       2.000   3.000   4.000  1.00  0.00\n",
    )
    .unwrap();
    assert!(
        read(&file, &with_box())
            .unwrap_err()
            .message
            .contains("Protein Data Bank")
    );
}

fn compressed(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn compressed_files_are_read_unless_they_are_cut_or_swell() {
    for text in SAMPLES {
        let bytes = compressed(text.as_bytes());
        assert_sample(&bytes);
        assert_refused(&bytes[..bytes.len() - 12], "damaged or cut off");
    }
    for filler in ["\n", "1,2,3\n"] {
        assert_refused(
            compressed(filler.repeat(1 << 20).as_bytes()).repeat(1000),
            "BeyondLimit",
        );
    }
}

#[test]
fn a_compressed_trajectory_is_one_member() {
    let files = [".xyz", ".xyz.gz"].map(scratch);
    for file in files.iter().cycle().take(6) {
        TrajectoryWriter::open(file)
            .unwrap()
            .append(&frame_of(&[([1.0, 2.0, 3.0], 0.5, 4.0); 3000], false))
            .unwrap();
    }
    let first_member = flate2::read::GzDecoder::new(files[1].reopen().unwrap());
    assert!(
        std::io::read_to_string(first_member).unwrap() == fs::read_to_string(&files[0]).unwrap()
    );
}

#[test]
fn a_trajectory_keeps_the_columns_that_it_began_with() {
    let file = scratch(".xyz");
    let first = "1\nLattice=\"7.5 0.0 0.0 0.0 11.0 0.0 0.0 0.0 130.0\" Properties=species:S:1:pos:R:3:radius:R:1:charge:R:1:forces:R:3:image:I:3:type:I:1 \
        step=0 time=0.0 pbc=\"T T T\" type_names=\"large small\"\nX 1.0 2.0 3.0 0.5 4.0 1.0 -2.0 3e-9 0 0 0 1\n";
    fs::write(&file, first).unwrap();
    TrajectoryWriter::open(&file)
        .unwrap()
        .append(&frame_of(&[([1.0, 2.0, 3.0], 0.5, 4.0)], false))
        .unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), first.repeat(2));
}

#[test]
fn frames_come_in_turn_from_every_format() {
    for extension in [".xyz", ".dump.gz", ".gsd"] {
        let file = scratch(extension);
        let mut writer = TrajectoryWriter::create(&file).unwrap();
        for step in [0, 50, 100] {
            writer
                .append(&Frame {
                    step: Some(step),
                    ..frame_of(&[([1.0, 2.0, 3.0], 0.5, 4.0)], false)
                })
                .unwrap();
        }
        let steps = |frame| {
            let frames = frames(
                &file,
                &ReadOptions {
                    frame,
                    ..with_box()
                },
            )
            .unwrap();
            frames
                .map(|frame| frame.unwrap().step.unwrap())
                .collect::<Vec<_>>()
        };
        assert_eq!(
            (steps(None), steps(Some(-2))),
            (vec![0, 50, 100], vec![50, 100])
        );
    }
}
