//! Tables from particle tracking, and planar data.

use super::written::{frame_of, scratch};
use super::*;

fn tracks(clock: &str) -> String {
    format!("track_id,{clock},x,y,z\n0,3,9,9,9\n0,10,1.5,2.25,0.001\n1,3,7,7,7\n1,10,14.5,5,6\n")
}

#[test]
fn any_name_of_the_time_tells_frames_apart() {
    for clock in [
        "t",
        "T",
        "step",
        "frame_id",
        "Frame number",
        "Time (s)",
        "time_ms",
        "POSITION_T",
        "timestep",
    ] {
        let frame = assert_positions(tracks(clock), &with_box());
        assert_eq!(
            (frame.label, frame.ids, frame.warnings),
            (Some(10.0), Some(vec![0, 1]), vec![])
        );
    }
    assert_positions(tracks("t").replace(",3,", ",0.25,"), &with_box());
    let unconfirmed = assert_positions(tracks("t").replace("track_id", "mass"), &with_box());
    assert_eq!(unconfirmed.warnings, [Warning::GuessedTime]);
    assert_positions("t,x,y,z\nA,1.5,2.25,0.001\nB,14.5,5,6\n", &with_box());
}

#[test]
fn frames_that_cannot_be_told_apart_are_refused() {
    for (text, words) in [
        (
            tracks("picture").as_str(),
            "RepeatedTrack, line 3: the track 0 stands on line 2",
        ),
        ("time,x,y,z\n0.1,1,2,3\n0.2,5,2,3\n", "SeveralTimes, line 3"),
        (
            "time,x,y,z\n9:00,1,2,3\n9:00,5,2,3\n9:01,1,2,3\n",
            "SeveralTimes, line 4",
        ),
        (
            "frame,x,y,z,frame\n0,1,2,3,1\n1,5,2,3,1\n",
            "RepeatedColumn, line 2",
        ),
    ] {
        let error = read_bytes(text, &with_box()).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_frames_of_a_table_come_in_turn_whatever_the_order_of_its_rows() {
    let mixed = tracks("frame");
    let mut rows: Vec<_> = mixed.lines().collect();
    rows.swap(2, 3);
    for text in [rows.join("\n"), mixed.clone()] {
        let file = scratch(".csv");
        fs::write(&file, text).unwrap();
        let seen = |frame: Frame| {
            (
                frame.label.unwrap(),
                frame.positions.iter().map(|position| position.x).collect(),
            )
        };
        let found: Vec<(f64, Vec<f64>)> = frames(&file, &with_box())
            .unwrap()
            .map(Result::unwrap)
            .map(seen)
            .collect();
        assert_eq!(found, [(3.0, vec![9.0, 7.0]), (10.0, vec![1.5, 14.5])]);
    }
}

#[test]
fn equal_columns_are_one() {
    let text = "frame,particle,z,y,x,frame,particle\n0,0,4,3,2,0,0\n1,1,6,5,14.5,1.0,1\n1,0,0.001,2.25,1.5,1,0\n";
    assert_positions(text, &with_box());
}

#[test]
fn positions_in_pixels_and_in_a_unit_are_not_confused() {
    let both = assert_positions(
        "x,y,z,xum,yum,zum\n1.5,2.25,0.001,1,1,1\n14.5,5,6,2,2,2\n",
        &with_box(),
    );
    assert!(
        matches!(both.warnings[..], [Warning::TwoPositions { .. }]) && both.length_unit.is_none()
    );
    let one = assert_positions("xum,yum,zum\n1.5,2.25,0.001\n14.5,5,6\n", &with_box());
    assert_eq!(one.length_unit.as_deref(), Some("um"));
}

#[test]
fn planar_data_get_their_height() {
    let file = scratch(".gsd");
    write(&file, &frame_of(&[([2.0, 3.0, 65.0], 0.5, 4.0)], false)).unwrap();
    let mut gsd = fs::read(file).unwrap();
    let height = gsd
        .windows(4)
        .position(|bytes| bytes == 130_f32.to_le_bytes())
        .unwrap();
    gsd[height..height + 4].fill(0);
    let dump = "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n-5 5\n0 20\n-0.5 0.5\nITEM: ATOMS id x y\n1 -3 3\n";
    let flat_dump = dump.replace("x y\n1 -3 3", "x y z\n1 -3 3 0");
    let options = ReadOptions {
        plane_z: Some(2.5),
        ..with_box()
    };
    let without_z = [
        b"y,x,mass\n3,2,900\n",
        &b"2 3\n"[..],
        b"1\nflat\nA 2 3\n",
        dump.as_bytes(),
        &gsd,
    ];
    for bytes in without_z.into_iter().chain([flat_dump.as_bytes()]) {
        assert_eq!(
            read_bytes(bytes, &options).unwrap().positions,
            [Vector::new(2.0, 3.0, 2.5)]
        );
    }
    for bytes in [without_z[0], dump.as_bytes(), &gsd] {
        assert!(
            read_bytes(bytes, &with_box())
                .unwrap_err()
                .starts_with("Planar")
        );
    }
    assert!(
        read_bytes(TABLE, &options)
            .unwrap_err()
            .starts_with("NotPlanar")
    );
    let centred = ReadOptions {
        origin: Some([-5.0, 1.0, -4.0]),
        ..options
    };
    assert_eq!(
        read_bytes("x,y\n2,3\n", &centred).unwrap().positions,
        [Vector::new(7.0, 2.0, 6.5)]
    );
}

#[test]
fn the_digits_show_how_a_file_was_rounded() {
    for (row, resolution) in [
        ("2.125,3,14.5", 1e-2),
        ("0.0123456,103.457,5", 1e-3),
        ("1.50000e+01,2.00000e-03,0", 1e-4),
        ("2.1250,3.0000,14.5000", 1e-4),
    ] {
        let frame = read_bytes(format!("x,y,z\n{row}\n"), &with_box()).unwrap();
        assert!((frame.resolution / resolution - 1.0).abs() < 1e-9, "{row}");
    }
}
