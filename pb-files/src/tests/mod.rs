//! Reading small files, clean, as people save them, and with faults.

mod curves;
mod dialects;
mod tracked;
mod written;

use std::fs;
use std::path::Path;

use pb_grid::Vector;
use tempfile::NamedTempFile;

use super::*;

/// Two spheres in a box of 10 × 20 × 30, as each text format has them.
const XYZ: &str = "2\nLattice=\"10 0 0 0 20 0 0 0 30\" Properties=species:S:1:pos:R:3:radius:R:1:charge:R:1\n\
    A 1.5 2.25 0.001 0.5 -40\nB 14.5 5 6 1.25 300\n";
const DUMP: &str = "ITEM: TIMESTEP\n7\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n-5 5\n0 20\n10 40\n\
    ITEM: ATOMS q id diameter type z y x ix iy iz\n300 9 2.5 2 16 5 -0.5 1 0 0\n-40 4 1 1 10.001 2.25 -3.5 0 0 0\n";
const DATA: &str = "A title\n\n2 atoms\n2 atom types\n\n0 10 xlo xhi\n0 20 ylo yhi\n0 30 zlo zhi\n\nMasses\n\n1 1\n2 1\n\n\
    Atoms # hybrid charge sphere\n\n2 2 4.5 5 6 300 2.5 1 1 0 0\n1 1 1.5 2.25 0.001 -40 1 1 0 0 0\n\nVelocities\n\n1 0 0 0\n2 0 0 0\n";
const TABLE: &str = "id,x,y,z,radius,charge\n1,1.5,2.25,0.001,0.5,-40\n2,14.5,5,6,1.25,300\n";
const SAMPLES: [&str; 4] = [XYZ, DUMP, DATA, TABLE];

fn with_box() -> ReadOptions {
    ReadOptions {
        lengths: Some([10.0, 20.0, 30.0]),
        ..ReadOptions::default()
    }
}

fn read_bytes(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Frame, String> {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read(file.path(), options).map_err(|error| format!("{:?}, {error}", error.kind))
}

#[track_caller]
fn assert_positions(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Frame {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let frame = read_bytes(bytes, options).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_eq!(
        (frame.lengths, frame.positions.len()),
        ([10.0, 20.0, 30.0], 2),
        "{text}"
    );
    for (found, wanted) in frame
        .positions
        .iter()
        .zip([[1.5, 2.25, 0.001], [14.5, 5.0, 6.0]])
    {
        assert!(
            (found - Vector::from(wanted)).norm() < 1e-12,
            "{found} in\n{text}"
        );
    }
    frame
}

#[track_caller]
fn assert_sample(bytes: impl AsRef<[u8]>) {
    let frame = assert_positions(bytes, &with_box());
    assert_eq!(
        (frame.radii, frame.charges),
        (Some(vec![0.5, 1.25]), Some(vec![-40.0, 300.0]))
    );
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    for text in SAMPLES {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let marked = format!("\u{feff}{text}");
        assert_sample(utf16(&marked, u16::to_le_bytes));
        assert_sample(utf16(&marked, u16::to_be_bytes));
        assert_sample(utf16(text, u16::to_le_bytes));
        assert_sample([&b"# 25 \xb0C, \xb5m\n"[..], text.as_bytes()].concat());
        let delimiter = if text == TABLE { "," } else { " " };
        for variant in [
            text.into(),
            marked,
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \n\n"),
            text.trim_end().into(),
            format!("{text}\x1a"),
            format!("Silica in water, sample 3\n\n{text}"),
            text.replace(delimiter, "\t"),
            text.replace(delimiter, "\u{a0} "),
            text.replace(',', ";").replace('.', ","),
            text.to_uppercase(),
            text.to_lowercase(),
            text.replace('-', "\u{2212}"),
            text.replace("2.25", "225e-2").replace("300", "+3.0D+2"),
        ] {
            assert_sample(variant);
        }
    }
}

#[test]
fn tables_come_in_many_shapes() {
    for text in [
        "1.5 2.25 0.001\n14.5 5 6\n",
        "# x y z\n1.5 2.25 0.001\n14.5 5 6\n",
        "298 0.1 50\nx,y,z\n1.5,2.25,0.001\n14.5,5,6\n",
        "id,note,x,y,z\n1,\"two\nlines\",1.5,2.25,0.001\n2,,14.5,5,6\n",
        "2\nx,y,z\n1.5,2.25,0.001\n14.5,5,6\n",
        "Positions in x, y and z\nsep=;\nZ;Y;X;\n0,001;2,25;1,5;\n;;;\n6;5;14,5;\n",
        ",Position X,pos_y,\"z\",note\n0,\"1,5\",2.25,0.001,\"a, b\"\n1,14.5,5,6,\n",
        "particle,frame,x,y,z\n1,4,0,0,0\n1,12,14.5,5,6\n0,12,1.5,2.25,0.001\n0,4,3,3,3\n",
    ] {
        assert_positions(text, &with_box());
    }
    for text in [
        "x (µm)\ty (µm)\tz (µm)\n",
        "x_um y_um z_um\n",
        "x [um] y [um] z [um]\n",
        "x y z\nµm µm µm\n",
    ] {
        let frame = assert_positions(format!("{text}1.5\t2.25\t0.001\n14.5\t5\t6\n"), &with_box());
        assert_eq!(frame.length_unit.as_deref(), Some("um"));
    }
    let columns = Some(["z", "-", "x", "y"].map(String::from).into());
    assert_positions(
        "0.001 7 1.5 2.25\n6 7 14.5 5\n",
        &ReadOptions {
            columns,
            ..with_box()
        },
    );
}

#[test]
fn coordinates_are_scaled_unwrapped_and_shifted() {
    let header = DUMP.split_once("ITEM: ATOMS").unwrap().0;
    let z = 0.001 / 30.0;
    for atoms in [
        format!("xs ys zs ix\n0.15 0.1125 {z} 0\n0.45 0.25 0.2 1"),
        format!("xsu ysu zsu ix\n0.15 0.1125 {z} 0\n1.45 0.25 0.2 1"),
        "x y z xu yu zu ix\n0 0 0 -3.5 2.25 10.001 0\n0 0 0 9.5 5 16 1".into(),
    ] {
        assert_positions(
            format!("{header}ITEM: ATOMS {atoms}"),
            &ReadOptions::default(),
        );
    }
    assert_positions("2\n\nC 1.5 2.25 0.001\nC 14.5 5 6\n", &with_box());
    let shifted =
        "2\nOrigin=\"-1 0 0\" Lattice=[[10,0,0],[0,20,0],[0,0,30]]\nC 0.5 2.25 0.001\nC 13.5 5 6\n";
    assert_positions(shifted, &ReadOptions::default());
}

fn data_file(rows: &str) -> String {
    format!("{}Atoms\n\n{rows}", DATA.split_once("Atoms #").unwrap().0)
}

#[test]
fn the_atom_style_is_inferred_where_only_one_fits() {
    let options = ReadOptions::default();
    let charge = assert_positions(data_file("1 1 -1 1.5 2.25 0.001\n2 2 1 14.5 5 6"), &options);
    assert_eq!(charge.charges, Some(vec![-1.0, 1.0]));
    let sphere = assert_positions(
        data_file("1 1 0.8 3 1.5 2.25 0.001\n2 2 1 3 14.5 5 6"),
        &options,
    );
    assert_eq!((sphere.radii, sphere.charges), (Some(vec![0.4, 0.5]), None));
    let atom_style = Some("full".to_owned().try_into().unwrap());
    let full = assert_positions(
        data_file("1 1 2 3 1.5 2.25 0.001\n2 2 1 4 14.5 5 6"),
        &ReadOptions {
            atom_style,
            ..options
        },
    );
    assert_eq!((full.radii, full.charges), (None, Some(vec![3.0, 4.0])));
}

#[test]
fn faults_are_named_with_their_line() {
    let cut = |text: &str| text[..text.trim_end().rfind('\n').unwrap() + 1].to_owned();
    for (text, message) in [
        (String::new(), "the file is empty"),
        (
            XYZ.replace("10 0 0 0 20", "10 0 0 3 20"),
            "line 2: the box is tilted",
        ),
        (
            DUMP.replace("5\n0 20\n10 40", "5 0\n0 20 1\n10 40 0"),
            "line 5: the box is tilted",
        ),
        (
            DATA.replace("zhi\n", "zhi\n0 0.5 0 xy xz yz\n"),
            "line 9: the box is tilted",
        ),
        (
            XYZ.replacen('2', "99999999999999999999999", 1),
            "more than the limit",
        ),
        (
            DUMP.replace("ATOMS\n2", "ATOMS\n9000000"),
            "ends after 2 of its 9000000",
        ),
        (
            DATA.replace("2 atoms", "1 atoms"),
            "says 1 atoms, but the section has more",
        ),
        (XYZ.replacen('2', "1", 1), "line 4: `B 14.5"),
        (XYZ.to_owned() + &cut(XYZ), "ShortFrame"),
        (DUMP.to_owned() + &cut(DUMP), "ShortFrame"),
        (XYZ.replace("2.25", "nan"), "line 3: y is `nan`"),
        (
            DUMP.replace("300 9", "300 4"),
            "the id 4 stands on line 10 too",
        ),
        (DUMP.replace(" z y x", " z x"), "lack one of x, y and z"),
        (
            data_file("1 1 2 3 1.5 2.25 0.001\n2 2 1 4 14.5 5 6"),
            "fit full and sphere",
        ),
        (
            DATA.replace("hybrid charge sphere", "hybrid"),
            "UnspecifiedHybrid",
        ),
        (TABLE.replace("1.5", "1,5"), "line 2: the row `1,1,5"),
        (
            TABLE.replace("300", "\"3,000\""),
            "line 3: `3,000` is ambiguous",
        ),
        (
            "x;y;z;q\n1,5;2;3;2.000\n".into(),
            "line 2: `2.000` is ambiguous",
        ),
        (TABLE.replace("charge", "Z"), "`z` and `Z` both mean `z`"),
        (TABLE.replace("x,y,z", "x/um,y/um,z/nm"), "both um and nm"),
        (
            "x,y,z,note\n1,2,3,\n1,2,3,Total\n".into(),
            "line 3: the row `Total` sums up",
        ),
        (
            TABLE.replace("\n2,", "\nall,"),
            "line 3: the id is no whole number",
        ),
        (TABLE.replace("1.5,2.25,0.001", "a,b,c"), "line 2: x is `a`"),
        (
            TABLE.replace("-40", "\"-40"),
            "line 2: a double quote is not closed",
        ),
        ("1,?,3\n4,5,6\n".into(), "line 1: y is `?`"),
        ("x,y,z\n".into(), "line 1: no particles stand"),
        ("1 2 3 4\n".into(), "NoHeader"),
        ("1\n\n0.5 2 3 1\n".into(), "begins with a coordinate"),
        ("x".repeat(2 << 20), "longer than the limit"),
        ("\x1f\u{8b}\0\0".into(), "binary data"),
    ] {
        let error = read_bytes(&text, &with_box()).unwrap_err();
        assert!(error.contains(message), "`{message}` is not in `{error}`");
    }
    assert!(
        read_bytes(TABLE, &ReadOptions::default())
            .unwrap_err()
            .contains("NoBox")
    );
}
