//! Cholesky's method for a matrix whose rows start near the diagonal.

use multiversion::multiversion;

/// An entry below the diagonal of a symmetric matrix.
#[derive(Clone, Copy)]
pub struct Link {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// The lower triangle, each row from its first entry to the diagonal.
pub struct Skyline {
    /// The first column of each row.
    firsts: Vec<usize>,
    /// Where each row starts in `values`, and where the last ends.
    starts: Vec<usize>,
    /// The factor, with the inverse of its diagonal.
    values: Vec<f64>,
}

impl Skyline {
    pub fn new(size: usize, links: &[Link]) -> Self {
        let mut firsts: Vec<usize> = (0..size).collect();
        for link in links {
            firsts[link.row] = firsts[link.row].min(link.column);
        }
        let mut starts = vec![0];
        for (row, first) in firsts.iter().enumerate() {
            starts.push(starts[row] + row + 1 - first);
        }
        Self {
            values: vec![0.0; starts[size]],
            firsts,
            starts,
        }
    }

    /// Factors the matrix of `links` and `diagonal`. An infinite diagonal holds its unknown at zero.
    pub fn factor(&mut self, links: &[Link], diagonal: &[f64]) {
        self.values.fill(0.0);
        for link in links {
            self.values[self.starts[link.row] + link.column - self.firsts[link.row]] += link.value;
        }
        for (end, &value) in self.starts[1..].iter().zip(diagonal) {
            self.values[end - 1] = value;
        }
        factor(&self.firsts, &self.starts, &mut self.values);
    }

    /// Replaces the right side by the solution.
    pub fn solve(&self, right: &mut [f64]) {
        let row = |i: usize| {
            let end = self.starts[i + 1] - 1;
            (&self.values[self.starts[i]..end], self.values[end])
        };
        for i in 0..right.len() {
            let (entries, inverse) = row(i);
            right[i] = (right[i] - dot(entries, &right[self.firsts[i]..i])) * inverse;
        }
        for i in (0..right.len()).rev() {
            let (entries, inverse) = row(i);
            let solved = right[i] * inverse;
            right[i] = solved;
            for (x, entry) in right[self.firsts[i]..i].iter_mut().zip(entries) {
                *x -= solved * entry;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn factor(firsts: &[usize], starts: &[usize], values: &mut [f64]) {
    for (i, &first) in firsts.iter().enumerate() {
        let (done, row) = values[..starts[i + 1]].split_at_mut(starts[i]);
        for j in first..i {
            let from = first.max(firsts[j]);
            let (other, inverse) = done[starts[j] + from - firsts[j]..].split_at(j - from);
            row[j - first] =
                (row[j - first] - dot(&row[from - first..j - first], other)) * inverse[0];
        }
        let (entries, diagonal) = row.split_at_mut(i - first);
        diagonal[0] = (diagonal[0] - dot(entries, entries)).sqrt().recip();
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    // The newest entries come last, so that the long part need not wait for them.
    let ((fours_a, rest_a), (fours_b, rest_b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in fours_a.iter().zip(fours_b) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    (rest_a.iter().zip(rest_b)).fold(sum, |sum, (a, b)| sum + a * b)
}
