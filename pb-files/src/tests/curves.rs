//! Scattering curves, as instruments save them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::WaveUnit::{PerAngstrom, PerMicrometre, PerNanometre};
use crate::{Curve, CurveOptions, ErrorKind, FileError, read_curve};

fn read_with(text: impl AsRef<[u8]>, options: &CurveOptions) -> Result<Curve, FileError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("curve"), text).unwrap();
    read_curve(folder.path().join("curve"), options)
}

fn read(text: impl AsRef<[u8]>) -> Result<Curve, FileError> {
    read_with(text, &CurveOptions::default())
}

fn values(curve: &Curve) -> Vec<[f64; 4]> {
    let points = curve.points.iter();
    points
        .map(|at| [at.q, at.intensity, at.error, at.resolution])
        .collect()
}

const ROWS: &str =
    "0.01 5.5 0.25 0.002\n0.02 3.5 0.2 0.002\n0.03 -0.5 0.3 0.003\n0.04 0.5 0.1 0.004\n";

#[test]
fn a_header_names_the_unit_or_leaves_it_open() {
    for (header, unit) in [
        ("# q (1/nm)  I(q)  sigma  dq", Some(PerNanometre)),
        ("q[Å⁻¹]\tI(q) [cm⁻¹]\tError\tdQ", Some(PerAngstrom)),
        ("q_nm^-1 I_abs sigma_I sigma_q", Some(PerNanometre)),
        ("% q/A^-1 I dI dq", Some(PerAngstrom)),
        ("Sample: silica\nq is in 1/µm\n4", Some(PerMicrometre)),
        (
            "MON CNT LAMBDA DET\n1e8 6 0 4\nThe columns are | Q (1/A) | I(Q) (1/cm) | std. dev. I(Q) (1/cm) | sigmaQ |",
            Some(PerAngstrom),
        ),
        ("# wavelength 0.1 nm, 8 A\n# q I(1/cm) error dq", None),
        ("# q in 1/nm, converted from q in 1/A", None),
        ("# q (1/a) I error dq", None),
        ("<X> <Y> <dY> <dX>", None),
        ("", None),
    ] {
        let curve = read(format!("{header}\n{ROWS}\ncreator: an instrument\n1 2\n")).unwrap();
        assert_eq!(curve.unit, unit, "{header}");
        assert_eq!(values(&curve)[2], [0.03, -0.5, 0.3, 0.003], "{header}");
        assert_eq!((curve.points.len(), curve.left_out), (4, 0), "{header}");
    }
}

#[test]
fn separators_encodings_and_masked_points_change_nothing() {
    let expected = values(&read(ROWS).unwrap());
    let wide: Vec<u8> = ROWS.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [
        ROWS.replace(' ', ",").replace('\n', "\r\n").into_bytes(),
        ROWS.replace(' ', ";").replace('.', ",").into_bytes(),
        ROWS.replace(' ', "\t")
            .replace('\n', "\r# a comment\r")
            .into_bytes(),
        ROWS.lines()
            .rev()
            .collect::<Vec<_>>()
            .join("\n")
            .into_bytes(),
        [b"# q (\xc5-1)\n", ROWS.as_bytes()].concat(),
        wide,
    ] {
        assert_eq!(values(&read(text).unwrap()), expected);
    }
    let masked = read(format!(
        "0 1 1 0\n0.005 0 0 0.001\n{ROWS}0.05,2,,0.1\n0.06 NaN 1 0\n"
    ))
    .unwrap();
    assert_eq!((values(&masked), masked.left_out), (expected, 4));
}

#[test]
fn columns_go_by_their_names() {
    let own = read("q,intensity,intensity_error,form_factor,q_1/nm\n0.5,3,0.1,0.9,0.01\n").unwrap();
    assert_eq!((values(&own), own.unit), (vec![[0.5, 3.0, 0.1, 0.0]], None));
    let swapped = read("Q dQ I dI\n0.5 0.01 3 0.1\n").unwrap();
    assert_eq!(values(&swapped), [[0.5, 3.0, 0.1, 0.01]]);
    let options = CurveOptions {
        columns: Some(vec![0, 2, 1]),
        ..CurveOptions::default()
    };
    assert_eq!(
        values(&read_with(ROWS, &options).unwrap())[0],
        [0.01, 0.25, 5.5, 0.0]
    );
}

#[test]
fn what_is_unclear_is_refused() {
    let broken = read(format!("{ROWS}0.05 1.O 0.1 0.004\n{ROWS}")).unwrap_err();
    assert_eq!(
        (broken.line, broken.kind),
        (Some(5), ErrorKind::WhichCurve { curves: 2 })
    );
    for text in [
        "0.1 5\n0.2 4\n",
        "q I dq\n0.1 5 0.01\n",
        "0.1 5 1 7\n0.2 4 1 8\n",
    ] {
        assert_eq!(
            read(text).unwrap_err().kind,
            ErrorKind::UnclearCurveColumns,
            "{text}"
        );
    }
    for (text, cause) in [
        ("", "no curve"),
        ("0.1 5 0\n", "positive error"),
        ("0.1 5 1 -0.117\n", "slit"),
        ("\u{89}HDF\r\n\x1a\n\0\0", "binary"),
        ("<?xml version='1.0'?><SASroot>", "broken"),
    ] {
        assert!(read(text).unwrap_err().message.contains(cause), "{text}");
    }
}

const XML: &str = r#"<?xml version="1.0"?>
<SASroot version="1.1" xmlns="urn:cansas1d:1.1"><SASentry>
<SASdata>
<Idata><Q unit="1/nm">0.25</Q><I unit="1/cm">-2.5</I><Idev unit="1/cm">0.5</Idev><Qdev unit="1/A">0.002</Qdev></Idata>
<!-- <Idata><Q unit="1/nm">9</Q></Idata> -->
<Idata><Q unit="1/nm">0.5</Q><I unit="1/cm"> 1.5 </I><Idev unit="1/cm">0.25</Idev></Idata>
<Idata><Q unit="1/nm">0.75</Q><I unit="1/cm">NaN</I><Idev/></Idata>
</SASdata>
<SASdata><Idata><Q unit="1/A">0.001</Q><I unit="1/cm">7</I><Idev unit="1/cm">1</Idev><dQl unit="1/A">0.117</dQl></Idata></SASdata>
</SASentry></SASroot>"#;

#[test]
fn cansas_gives_the_chosen_curve() {
    let set = |index| CurveOptions {
        data_set: Some(index),
        ..CurveOptions::default()
    };
    assert_eq!(
        read(XML).unwrap_err().kind,
        ErrorKind::WhichCurve { curves: 2 }
    );
    let curve = read_with(XML, &set(0)).unwrap();
    assert_eq!(
        values(&curve),
        [[0.25, -2.5, 0.5, 0.02], [0.5, 1.5, 0.25, 0.0]]
    );
    assert_eq!((curve.unit, curve.left_out), (Some(PerNanometre), 1));
    assert_eq!(read_with(XML, &set(1)).unwrap_err().line, Some(9));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_curve_is_sound_or_refused(is_xml: bool, edits: [(prop::sample::Index, u8); 3]) {
        let mut bytes = if is_xml { XML.into() } else { format!("q(1/A) I dI dq\n{ROWS}").into_bytes() };
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        let options = CurveOptions { data_set: Some(0), ..CurveOptions::default() };
        for point in read_with(bytes, &options).iter().flat_map(|curve| &curve.points) {
            prop_assert!(point.q > 0.0 && point.error > 0.0 && point.intensity.is_finite());
        }
    }
}
