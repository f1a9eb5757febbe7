//! Colours that readers with a colour deficiency can tell apart.

/// From the palette of Okabe and Ito, without its yellow, which is faint on white.
const DISTINCT: [u32; 7] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x333333,
];
/// Nine samples of the viridis map of van der Walt and Smith.
const SEQUENTIAL: [u32; 9] = [
    0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725,
];
const DIVERGING: [u32; 5] = [0x17498c, 0x5fa2d0, 0xf6f5f3, 0xe5805f, 0x8f1423];

fn blend(stops: &[u32], fraction: f64) -> String {
    let place = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (place as usize).min(stops.len() - 2);
    let [low, high] = [below, below + 1].map(|index| stops[index].to_be_bytes().map(f64::from));
    let channel = |index: usize| {
        (low[index] + (place - below as f64) * (high[index] - low[index])).round() as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(1), channel(2), channel(3))
}

/// Dark at 0 and bright at 1.
pub(crate) fn sequential(fraction: f64) -> String {
    blend(&SEQUENTIAL, fraction)
}

/// Blue at 0, white in the middle and red at 1.
pub(crate) fn diverging(fraction: f64) -> String {
    blend(&DIVERGING, fraction)
}

/// The colour of one of `count` things. Many are taken to form a sequence.
pub(crate) fn one_of(index: usize, count: usize) -> String {
    if count <= DISTINCT.len() {
        format!("#{:06x}", DISTINCT[index])
    } else {
        sequential(0.92 * index as f64 / (count - 1) as f64)
    }
}
