use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::scale::Scale;
use crate::*;

fn figure(content: Content) -> Figure {
    let (x, y) = (
        Axis::new("time", "time", "a²/D₀"),
        Axis::new("msd", "MSD", "a²"),
    );
    Figure::new("Displacement", x, y, content)
}

fn csv_of(figure: &Figure) -> String {
    let mut bytes = Vec::new();
    write_csv(figure, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn curves_on_different_points_share_one_table() {
    let first =
        Curve::new("a", "", [(1.0, 10.0), (3.0, 30.0), (3.0, 31.0)]).with_errors([0.1, 0.3, 0.4]);
    let second = Curve::new("=b()", "", [(3.0, -3.0), (2.0, f64::NAN)]);
    assert_eq!(
        csv_of(&figure(Content::Curves(vec![first, second]))),
        "time,a,a_error,'=b()\n1,10,0.1,\n2,,,\n3,30,0.3,-3\n3,31,0.4,\n"
    );
}

#[test]
fn second_units_follow_the_first() {
    let mut figure = figure(Content::Curves(vec![Curve::new("msd", "", [(0.5, 3.0)])]));
    figure.y.second_unit = Some((4.0, "nm²".into()));
    assert_eq!(csv_of(&figure), "time,msd,msd_nm²\n0.5,3,12\n");
    let svg = svg(&figure);
    for title in ["time (a²/D₀)", "MSD (a²)", "MSD (nm²)"] {
        assert_eq!(svg.matches(title).count(), 1, "{title}");
    }
}

#[test]
fn a_map_is_written_row_by_row() {
    let map = Map::new(
        Axis::new("psi", "ψ", "kT/e"),
        vec![1.0, 2.0],
        vec![5.0, 6.0],
        vec![0.1, 0.2, f64::NAN, 0.4],
    );
    let figure = figure(Content::Map(map));
    assert_eq!(
        csv_of(&figure),
        "time,msd,psi\n1,5,0.1\n2,5,0.2\n1,6,\n2,6,0.4\n"
    );
    assert!(svg(&figure).contains("Grey: no value"));
}

#[test]
fn ticks_are_round_and_written_plainly() {
    for (low, high, logarithmic, labels) in [
        (0.07, 0.63, false, "0.1 0.2 0.3 0.4 0.5 0.6"),
        (-280.0, 110.0, false, "−200 −100 0 100"),
        (0.8, 30.0, true, "1 2 5 10 20"),
        (3e-7, 2e-3, true, "10⁻⁶ 10⁻⁵ 10⁻⁴ 10⁻³"),
        (0.0, 4.5e-5, false, "0 10⁻⁵ 2×10⁻⁵ 3×10⁻⁵ 4×10⁻⁵"),
    ] {
        let scale = Scale::spanning([low, high].into_iter(), logarithmic);
        let written: Vec<_> = scale
            .ticks()
            .into_iter()
            .map(|tick| scale.label(tick))
            .collect();
        assert_eq!(written.join(" "), labels);
    }
}

#[test]
fn what_a_logarithmic_axis_hides_is_counted() {
    let mut figure = figure(Content::Curves(vec![Curve::new(
        "f",
        "",
        [(1.0, 2.0), (2.0, -0.5), (3.0, 0.0)],
    )]));
    figure.y.logarithmic = true;
    assert!(svg(&figure).contains("Not shown: 2 of the values"));
}

#[test]
fn points_lie_where_the_ticks_say() {
    let svg = svg(&figure(Content::Curves(vec![
        Curve::new("f", "", [(0.0, 0.0), (2.0, 30.0), (5.0, 70.0)]).with_style(Style::Points),
    ])));
    let attribute = |line: &str, name: &str| -> f64 {
        let rest = line.split_once(&format!(" {name}=\"")).unwrap().1;
        rest.split_once('"').unwrap().0.parse().unwrap()
    };
    let label = |text: &str| {
        svg.lines()
            .find(|line| line.ends_with(&format!(">{text}</text>")))
            .unwrap()
    };
    let marker = svg
        .lines()
        .filter(|line| line.starts_with("<circle"))
        .nth(1)
        .unwrap();
    assert_eq!(attribute(marker, "cx"), attribute(label("2"), "x"));
    // The baseline of a label is a third of its size below its tick.
    assert!((attribute(label("30"), "y") - attribute(marker, "cy") - 4.5).abs() < 0.2);
}

#[test]
fn a_long_curve_makes_a_small_file() {
    let points = (0..200_000).map(f64::from).map(|x| (x, x.sin()));
    assert!(svg(&figure(Content::Curves(vec![Curve::new("f", "", points)]))).len() < 50_000);
}

#[test]
fn text_stays_text() {
    let attack = "<script>\"x\"\u{1}</script>";
    let mut figure =
        figure(Content::Curves(vec![Curve::new("f", attack, [(1.0, 2.0)])])).with_caption(attack);
    (figure.title, figure.x.label, figure.data_file) =
        (attack.into(), attack.into(), Some("javascript:x\"".into()));
    let html = Page::new(attack)
        .heading(attack)
        .paragraph(attack)
        .table(&[attack], [[attack]])
        .figure(&figure)
        .finish();
    assert!(!html.contains("<script") && !html.contains('\u{1}'));
    assert!(html.contains("href=\"javascript%3Ax%22\""));
}

fn any_value() -> impl Strategy<Value = f64> {
    prop_oneof![
        proptest::num::f64::ANY,
        -3.0..3.0,
        Just(0.0),
        Just(f64::MAX),
        Just(2.5)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_numbers_can_be_drawn(
        [xs, ys, others] in proptest::array::uniform3(proptest::collection::vec(any_value(), 0..5)),
        logarithmic in any::<[bool; 3]>(),
        style in proptest::sample::select(&[Style::Line, Style::Dashed, Style::Points][..]),
    ) {
        let curve = Curve::new("f", "f", xs.iter().copied().zip(ys.iter().copied())).with_errors(others.clone()).with_style(style);
        let colour = Axis { logarithmic: logarithmic[2], ..Axis::new("c", "c", "a").with_second_unit(50.0, "nm") };
        for content in [Content::Curves(vec![curve]), Content::Map(Map::new(colour, xs, ys, others))] {
            let mut figure = figure(content);
            (figure.x.logarithmic, figure.y.logarithmic) = (logarithmic[0], logarithmic[1]);
            figure.y.second_unit = Some((2500.0, "nm²".into()));
            let svg = svg(&figure);
            prop_assert!(svg.contains("MSD (a²)") && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
            prop_assert!(csv_of(&figure).starts_with("time,"));
        }
    }
}
