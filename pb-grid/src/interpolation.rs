//! The polynomial through values at any nodes.

/// The weight of each of the distinct `nodes` in the polynomial through them, at `x`.
pub fn lagrange_weights(nodes: &[f64], x: f64) -> impl Iterator<Item = f64> {
    (0..nodes.len()).map(move |own| {
        let others = (0..nodes.len()).filter(|&other| other != own);
        (others.map(|other| (x - nodes[other]) / (nodes[own] - nodes[other]))).product()
    })
}
