//! Integration over a polygon of a function that has one peak.

use pb_grid::Vector;

use super::voronoi::{Face, edges};

/// Gauss–Legendre nodes and weights on (−1, 1), for two, three and four points.
const GAUSS: [&[(f64, f64)]; 3] = [
    &[
        (-0.577_350_269_189_625_8, 1.0),
        (0.577_350_269_189_625_8, 1.0),
    ],
    &[
        (-0.774_596_669_241_483_4, 5.0 / 9.0),
        (0.0, 8.0 / 9.0),
        (0.774_596_669_241_483_4, 5.0 / 9.0),
    ],
    &[
        (-0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
        (-0.339_981_043_584_856_26, 0.652_145_154_862_546_2),
        (0.339_981_043_584_856_26, 0.652_145_154_862_546_2),
        (0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
    ],
];

pub(crate) const FOUR_POINTS: &[(f64, f64)] = GAUSS[2];

/// Nodes and weights from `from` to `to` that crowd within `width` of zero: Gauss panels in
/// asinh(x/`width`), with about `density` nodes a unit.
pub(super) fn graded(
    from: f64,
    to: f64,
    width: f64,
    density: f64,
) -> impl Iterator<Item = (f64, f64)> {
    let (start, end) = ((from / width).asinh(), (to / width).asinh());
    let wanted = (end - start) * density;
    let panels = (wanted / 4.0).ceil().max(1.0);
    let rule = GAUSS[((wanted / panels) as usize).min(2)];
    let half = 0.5 * (end - start) / panels;
    (0..panels as usize).flat_map(move |panel| {
        rule.iter().map(move |(node, weight)| {
            let x = (start + half * (2.0 * panel as f64 + 1.0 + node)).sinh();
            (width * x, width * x.hypot(1.0) * half * weight)
        })
    })
}

/// Visits places and areas on `face`, for a function with a peak of `width` where the face is
/// nearest the sphere. The face is cut into triangles that meet there. `fineness` multiplies the
/// nodes along each direction.
pub(super) fn for_each_node(
    face: &Face,
    width: f64,
    fineness: f64,
    mut visit: impl FnMut(Vector, f64),
) {
    let apex = nearest_point(face);
    for (from, to) in edges(&face.corners) {
        let Some(tangent) = (to - from).try_normalize(1e-9 * width) else {
            continue;
        };
        let (start, end) = ((from - apex).dot(&tangent), (to - apex).dot(&tangent));
        let foot = from - apex - start * tangent;
        let height = foot.norm();
        if height < 1e-9 * width {
            continue;
        }
        for (along, length) in graded(start, end, height.hypot(width), 1.5 * fineness) {
            let ray = foot + along * tangent;
            let reach = ray.norm();
            for (radius, step) in graded(0.0, reach, width, 2.0 * fineness) {
                let share = radius / reach;
                visit(apex + share * ray, height * length * share * step / reach);
            }
        }
    }
}

fn nearest_point(face: &Face) -> Vector {
    let normal = face.normal();
    let foot = face.height * normal;
    // Rounding gives a tiny edge any direction, so that only a clear miss counts as outside.
    let slack = -1e-12 * face.height * face.height;
    let inside =
        |(from, to): (Vector, Vector)| (to - from).cross(&(foot - from)).dot(&normal) > slack;
    if edges(&face.corners).all(inside) {
        return foot;
    }
    edges(&face.corners)
        .map(|(from, to)| {
            let share = (foot - from).dot(&(to - from)) / (to - from).norm_squared().max(1e-300);
            from + share.clamp(0.0, 1.0) * (to - from)
        })
        .min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))
        .unwrap_or(foot)
}
