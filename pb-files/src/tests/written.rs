//! Reading back what was written, whole or damaged.

use pb_grid::{SimulationBox, Sphere};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::Builder;

use super::*;

/// Two species, in a box or in a slit with unequal walls.
pub(super) fn frame_of(spheres: &[([f64; 3], f64, f64)], is_slit: bool) -> Frame {
    let make = if is_slit {
        SimulationBox::slit
    } else {
        SimulationBox::periodic
    };
    let sphere = |&([x, y, z], radius, _): &([f64; 3], f64, f64)| {
        Sphere::new([x, y, if is_slit { z.abs() } else { z }], radius)
    };
    let mut frame = Frame::new(
        &make([7.5, 11.0, 130.0]).unwrap(),
        &spheres.iter().map(sphere).collect::<Vec<_>>(),
    );
    frame.type_names = vec!["large".into(), "small".into()];
    frame.types = (0..spheres.len()).map(|index| index % 2).collect();
    frame.charges = Some(spheres.iter().map(|sphere| sphere.2).collect());
    frame.forces = Some(vec![Vector::new(1.0, -2.0, 3e-9); spheres.len()]);
    frame.remarks.wall_charge_density = Some([-2.5, 0.25]);
    frame
}

/// Appends frames whose one sphere has the frame's number as its charge. Returns the file's lengths.
fn append_frames(path: &Path, frames: std::ops::Range<u64>) -> Vec<u64> {
    let mut writer = TrajectoryWriter::open(path).unwrap();
    let append = |step| {
        let mut frame = frame_of(&[([1.0, 2.0, 3.0], 0.5, step as f64)], true);
        frame.step = Some(step);
        writer.append(&frame).unwrap();
        fs::metadata(path).unwrap().len()
    };
    frames.map(append).collect()
}

pub(super) fn scratch(extension: &str) -> NamedTempFile {
    Builder::new().suffix(extension).tempfile().unwrap()
}

#[test]
fn any_frame_can_be_read() {
    for extension in [".xyz", ".dump", ".gsd", ".xyz.gz", ".dump.GZ"] {
        let file = scratch(extension);
        append_frames(file.path(), 0..30);
        let charges = |frame| {
            read(
                file.path(),
                &ReadOptions {
                    frame,
                    ..with_box()
                },
            )
            .map(|frame| frame.charges)
        };
        for (frame, wanted) in [
            (None, 29.0),
            (Some(0), 0.0),
            (Some(17), 17.0),
            (Some(-30), 0.0),
        ] {
            assert_eq!(charges(frame).unwrap(), Some(vec![wanted]));
        }
        for frame in [30, -31, i64::MAX, i64::MIN] {
            assert_eq!(
                charges(Some(frame)).unwrap_err().kind,
                ErrorKind::NoSuchFrame { frames: 30 }
            );
        }
    }
}

#[test]
fn a_trajectory_that_was_cut_back_grows_to_the_same_bytes() {
    for extension in [".xyz", ".dump", ".gsd", ".xyz.gz", ".dump.GZ"] {
        let file = scratch(extension);
        let lengths = append_frames(file.path(), 0..45);
        let whole = fs::read(&file).unwrap();
        // The index of a GSD file moves at the frames 9, 19 and 39.
        for kept in [1, 9, 10, 25, 39, 45] {
            file.as_file().set_len(lengths[kept - 1]).unwrap();
            drop(TrajectoryWriter::open(file.path()).unwrap());
            assert_eq!(
                read(file.path(), &with_box()).unwrap().charges,
                Some(vec![kept as f64 - 1.0])
            );
            append_frames(file.path(), kept as u64..45);
            assert!(
                fs::read(&file).unwrap() == whole,
                "{extension} after {kept} frames"
            );
        }
    }
}

fn gsd_sample() -> Vec<u8> {
    let file = scratch(".gsd");
    append_frames(file.path(), 0..2);
    fs::read(file).unwrap()
}

#[test]
fn a_gsd_file_names_only_the_logs_that_it_holds() {
    let file = scratch(".gsd");
    let mut plain = frame_of(&[([1.0, 2.0, 3.0], 0.5, 4.0)], false);
    plain.forces = None;
    TrajectoryWriter::open(file.path())
        .unwrap()
        .append(&plain)
        .unwrap();
    let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
    assert!(text.contains("log/pbbd/time") && text.matches("log/").count() == 1);
}

#[test]
fn the_first_version_of_gsd_is_read() {
    // It differs in giving each name a block of 64 bytes.
    let mut bytes = gsd_sample();
    let wanted = read_bytes(&bytes, &with_box()).unwrap();
    let start = u64::from_le_bytes(bytes[24..32].try_into().unwrap()) as usize;
    let names = bytes[start..]
        .split(|&byte| byte == 0)
        .take_while(|name| !name.is_empty());
    let list: Vec<u8> = names
        .flat_map(|name| name.iter().copied().chain([0; 64]).take(64))
        .collect();
    let pointer = [bytes.len() as u64, list.len() as u64 / 64]
        .map(u64::to_le_bytes)
        .concat();
    bytes[24..40].copy_from_slice(&pointer);
    bytes[46] = 1;
    bytes.extend(list);
    assert_eq!(read_bytes(&bytes, &with_box()).unwrap(), wanted);
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_writer_round_trips(
        spheres in proptest::collection::vec((proptest::array::uniform3(-120.0..120.0), 1e-3..9.0, -1e4..1e4), 1..9),
        is_slit in any::<bool>(),
    ) {
        let written = frame_of(&spheres, is_slit);
        for (extension, tolerance) in [(".xyz", 1e-13), (".dump", 1e-13), (".data", 1e-13), (".gsd", 2e-5), (".data.gz", 1e-13), (".gsd.gz", 2e-5)] {
            let file = scratch(extension);
            write(&file, &written).unwrap();
            let frame = read(file.path(), &ReadOptions::default()).unwrap();
            prop_assert_eq!(frame.lengths, written.lengths);
            prop_assert_eq!(frame.periodic.is_some_and(|periodic| !periodic[2]), is_slit);
            prop_assert_eq!(&frame.types, &written.types);
            if extension != ".dump" {
                prop_assert_eq!(frame.remarks.wall_charge_density, is_slit.then_some([-2.5, 0.25]));
                prop_assert_eq!(&frame.type_names[0], "large");
            }
            let (radii, charges) = (frame.radii.unwrap(), frame.charges.unwrap());
            for (index, sphere) in written.spheres().iter().enumerate() {
                prop_assert!((frame.positions[index] - sphere.position).norm() < tolerance);
                prop_assert!((radii[index] / sphere.radius - 1.0).abs() < tolerance);
                prop_assert!((charges[index] / spheres[index].2 - 1.0).abs() < tolerance);
            }
        }
    }
}

const SPLINTERS: &[&[u8]] = &[
    b"",
    b"\n",
    b" ",
    b",",
    b";",
    b"\"",
    b"=",
    b":",
    b"#",
    b"-",
    b"0",
    b"1e308",
    b"nan",
    b"\xff\xfe",
    b"\xc2\xb5",
    b"99999999999",
    b"ITEM: ATOMS",
    b"\nAtoms\n",
    b"frame",
    b"\0",
    b"\xff",
    b"\x7f",
];

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_file_is_refused_or_read_whole(
        sample in 0..5_usize,
        edits in proptest::collection::vec((0.0..1.0, 0..6_usize, proptest::sample::select(SPLINTERS)), 1..4),
        frame in -2..2_i64,
    ) {
        static GSD: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(gsd_sample);
        let mut bytes = SAMPLES.get(sample).map_or(GSD.clone(), |text| text.as_bytes().into());
        for (fraction, removed, splinter) in edits {
            let mut start = (fraction * bytes.len() as f64) as usize;
            let mut removed = removed;
            if sample == SAMPLES.len() {
                // Keep the layout, and aim at the header, the used entries and the data.
                (start, removed) = ([start % 48, 272 + start % 832, bytes.len() - 1 - start % 300][removed % 3], splinter.len());
            }
            bytes.splice(start..bytes.len().min(start + removed), splinter.iter().copied());
        }
        if let Ok(frame) = read_bytes(bytes, &ReadOptions { frame: Some(frame), ..with_box() }) {
            let count = frame.positions.len();
            prop_assert!(frame.radii.iter().chain(&frame.charges).all(|values| values.len() == count));
            prop_assert_eq!(frame.types.iter().filter(|&&kind| kind < frame.type_names.len()).count(), count);
        }
    }
}
