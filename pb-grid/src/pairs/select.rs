//! Picks the points within a range out of many more that are not.

/// The points tested at a time. The lists of coordinates end in this many that are out of range.
pub(super) const LANES: usize = 16;

/// Writes the places, from `start` on, of the points within `range` of `centre` to `selected`, and
/// returns their number. `selected` is as long as the lists of coordinates.
#[inline(always)]
pub(super) fn select(
    points: [&[f64]; 3],
    start: usize,
    centre: [f64; 3],
    range: f64,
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
fn pieces(list: &[f64], start: usize) -> &[[f64; LANES]] {
    list[start..list.len() - 1].as_chunks().0
}

#[inline(always)]
fn portable(
    [x, y, z]: [&[f64]; 3],
    start: usize,
    centre: [f64; 3],
    range: f64,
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
    [x, y, z]: [&[f64]; 3],
    start: usize,
    centre: [f64; 3],
    range: f64,
    selected: &mut [u32],
) -> usize {
    use pulp::{cast, f64x8, u32x16};

    let limit = simd.splat_f64x8(range * range);
    let lanes: [u32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let mut places = simd.wrapping_add_u32x16(cast(lanes), simd.splat_u32x16(start as u32));
    let [x, y, z] = [pieces(x, start), pieces(y, start), pieces(z, start)];
    let mut found = 0;
    // Many machines hold back every load until the places of all earlier stores are known, so
    // four pieces are tested before any is stored.
    for ((x, y), z) in x.chunks(4).zip(y.chunks(4)).zip(z.chunks(4)) {
        let mut within = 0_u64;
        for (piece, ((x, y), z)) in x.iter().zip(y).zip(z).enumerate() {
            let halves: [[f64x8; 2]; 3] = [cast(*x), cast(*y), cast(*z)];
            for half in [0, 1] {
                let dx = simd.sub_f64x8(halves[0][half], simd.splat_f64x8(centre[0]));
                let dy = simd.sub_f64x8(halves[1][half], simd.splat_f64x8(centre[1]));
                let dz = simd.sub_f64x8(halves[2][half], simd.splat_f64x8(centre[2]));
                let square = simd.add_f64x8(simd.mul_f64x8(dx, dx), simd.mul_f64x8(dy, dy));
                let square = simd.add_f64x8(square, simd.mul_f64x8(dz, dz));
                within |= u64::from(simd.cmp_le_f64x8(square, limit).0) << (16 * piece + 8 * half);
            }
        }
        for piece in 0..x.len() {
            let within = (within >> (16 * piece)) as u16;
            let packed =
                (simd.avx512f)._mm512_maskz_compress_epi32(within, cast::<u32x16, _>(places));
            selected[found..found + LANES].copy_from_slice(&cast::<_, [u32; LANES]>(packed));
            found += within.count_ones() as usize;
            places = simd.wrapping_add_u32x16(places, simd.splat_u32x16(LANES as u32));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_select_the_points_in_range_at_every_length() {
        for count in 1..70 {
            let padded = |step: f64| -> Vec<f64> {
                let points = (0..count).map(|n| (step * n as f64).sin());
                points.chain([f64::NAN; LANES]).collect()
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
