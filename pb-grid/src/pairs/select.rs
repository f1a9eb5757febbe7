//! Picks the points within a range out of many more that are not, in single precision.

/// The points tested at a time. The lists of coordinates end in this many that are out of range.
pub(super) const LANES: usize = 64;

/// Writes the places, from `start` on, of the points within `range` of `centre` to `selected`, and
/// returns their number. `selected` is as long as the lists of coordinates.
#[inline(always)]
pub(super) fn select(
    points: [&[f32]; 3],
    start: usize,
    centre: [f32; 3],
    range: f32,
    selected: &mut [u32],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V4::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || compress(simd, points, start, centre, range, selected),
        );
    }
    portable(points, start, centre, range, selected)
}

#[inline(always)]
fn pieces(list: &[f32], start: usize) -> &[[f32; LANES]] {
    list[start..list.len() - 1].as_chunks().0
}

#[inline(always)]
fn portable(
    [x, y, z]: [&[f32]; 3],
    start: usize,
    centre: [f32; 3],
    range: f32,
    selected: &mut [u32],
) -> usize {
    let (mut found, mut place) = (0, start as u32);
    for ((x, y), z) in pieces(x, start)
        .iter()
        .zip(pieces(y, start))
        .zip(pieces(z, start))
    {
        let mut squares = [0.0; LANES];
        for (lane, square) in squares.iter_mut().enumerate() {
            let (dx, dy, dz) = (
                x[lane] - centre[0],
                y[lane] - centre[1],
                z[lane] - centre[2],
            );
            *square = dx * dx + dy * dy + dz * dz;
        }
        // Writing always and counting sometimes spares a branch that cannot be predicted.
        for square in squares {
            selected[found] = place;
            found += usize::from(square <= range * range);
            place += 1;
        }
    }
    found
}

/// The same arithmetic with the compress instruction of AVX-512, which compilers do not find.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn compress(
    simd: pulp::x86::V4,
    [x, y, z]: [&[f32]; 3],
    start: usize,
    centre: [f32; 3],
    range: f32,
    selected: &mut [u32],
) -> usize {
    use pulp::{cast, f32x16, u32x16};

    let limit = simd.splat_f32x16(range * range);
    let lanes: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let mut places = simd.wrapping_add_u32x16(cast(lanes), simd.splat_u32x16(start as u32));
    let mut found = 0;
    for ((x, y), z) in pieces(x, start)
        .iter()
        .zip(pieces(y, start))
        .zip(pieces(z, start))
    {
        let [x, y, z]: [[f32x16; 4]; 3] = [cast(*x), cast(*y), cast(*z)];
        // All four are tested before any is stored, since a store to an unknown place can hold
        // up all loads.
        let mut within = [0; 4];
        for (part, within) in within.iter_mut().enumerate() {
            let dx = simd.sub_f32x16(x[part], simd.splat_f32x16(centre[0]));
            let dy = simd.sub_f32x16(y[part], simd.splat_f32x16(centre[1]));
            let dz = simd.sub_f32x16(z[part], simd.splat_f32x16(centre[2]));
            let square = simd.add_f32x16(simd.mul_f32x16(dx, dx), simd.mul_f32x16(dy, dy));
            let square = simd.add_f32x16(square, simd.mul_f32x16(dz, dz));
            *within = simd.cmp_le_f32x16(square, limit).0;
        }
        for within in within {
            let packed =
                (simd.avx512f)._mm512_maskz_compress_epi32(within, cast::<u32x16, _>(places));
            selected[found..found + 16].copy_from_slice(&cast::<_, [u32; 16]>(packed));
            found += within.count_ones() as usize;
            places = simd.wrapping_add_u32x16(places, simd.splat_u32x16(16));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_select_the_points_in_range_at_every_length() {
        for count in 1..200 {
            let padded = |step: f32| -> Vec<f32> {
                let points = (0..count).map(|n| (step * n as f32).sin());
                points.chain([f32::NAN; LANES]).collect()
            };
            let (x, y, z) = (padded(1.3), padded(2.9), padded(0.7));
            let near = |&n: &usize| (x[n] - 0.2).hypot(y[n]).hypot(z[n] + 0.1) <= 1.2;
            for start in [1, count / 2, count] {
                let expected: Vec<u32> = (start..count).filter(near).map(|n| n as u32).collect();
                for version in [select, portable] {
                    let mut selected = vec![0; count + LANES];
                    let found = version([&x, &y, &z], start, [0.2, 0.0, -0.1], 1.2, &mut selected);
                    assert_eq!(selected[..found], expected);
                }
            }
        }
    }
}
