//! Spheres of many kinds borrow the tables of a few, unless a contact weighs too much for that.

use crate::Accuracy;
use crate::spectral::background::Kind;
use crate::spectral::trust::LOAN_SHARE;

/// Up to this many kinds of sphere have tables of their own.
const FEW_KINDS: usize = 8;
/// Among more, those whose radius and layer differ by less than this share them.
const SIMILAR: f64 = 0.1;

fn difference(a: f64, b: f64) -> f64 {
    (a - b).abs() / a.abs().max(b.abs()).max(f64::MIN_POSITIVE)
}

/// The relative differences of the radius and of the potential across the layer.
fn differences(kind: &Kind, other: &Kind) -> [f64; 2] {
    [
        difference(kind.radius, other.radius),
        difference(kind.layer_drop, other.layer_drop),
    ]
}

/// For each of the `kinds`, the nearest that lends its tables. Those that are `chosen` go on lending.
pub fn stand_ins(kinds: &[Kind], mut chosen: Vec<usize>) -> Vec<usize> {
    if kinds.len() <= FEW_KINDS {
        return (0..kinds.len()).collect();
    }
    let nearest = |kind: &Kind, chosen: &[usize]| {
        let alike =
            (chosen.iter()).filter(|&&other| kind.held.is_some() == kinds[other].held.is_some());
        let distances = alike.map(|&other| {
            let [radius, layer] = differences(kind, &kinds[other]);
            (radius.max(layer), other)
        });
        distances
            .filter(|found| found.0 <= SIMILAR)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    };
    for (index, kind) in kinds.iter().enumerate() {
        if nearest(kind, &chosen).is_none() {
            chosen.push(index);
        }
    }
    let lender = |(index, kind)| nearest(kind, &chosen).map_or(index, |found| found.1);
    kinds.iter().enumerate().map(lender).collect()
}

/// The factor on the correction of the `lenders` for a pair of the kinds `own`, and its relative
/// error. The correction goes as the square of the layers' potential or as the radius, by turns.
pub fn compare(kinds: &[Kind], own: [usize; 2], lenders: [usize; 2]) -> Option<(f64, f64)> {
    let (own, lenders) = (
        own.map(|kind| &kinds[kind]),
        [kinds.get(lenders[0])?, kinds.get(lenders[1])?],
    );
    let strength =
        |pair: [&Kind; 2]| (pair[0].layer_drop.abs() + pair[1].layer_drop.abs() + 1e-9).powi(2);
    let each = [0, 1].map(|at| differences(own[at], lenders[at]));
    Some((
        strength(own) / strength(lenders),
        0.5 * each.as_flattened().iter().sum::<f64>(),
    ))
}

/// One sphere's side of a contact.
pub struct Loan {
    pub kinds: [usize; 2],
    /// That of the pair alone.
    pub force: f64,
    /// What borrowed tables may add to it.
    pub error: f64,
}

/// The pairs of kinds that need tables of their own, so that the other `loans` keep their share of the
/// `accuracy` among so many `spheres`. The rms force is taken to be that of the contacts alone.
pub fn too_rough(mut loans: Vec<Loan>, spheres: usize, accuracy: Accuracy) -> Vec<[usize; 2]> {
    let count = spheres.max(1) as f64;
    let strength = (loans.iter().map(|loan| loan.force.powi(2)).sum::<f64>() / count).sqrt();
    let mut room = count * (LOAN_SHARE * accuracy.allowed_error(strength)).powi(2);
    loans.sort_by(|a, b| a.error.total_cmp(&b.error));
    let beyond = loans.iter().skip_while(|loan| {
        room -= loan.error.powi(2);
        room >= 0.0
    });
    beyond.map(|loan| loan.kinds).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_contact_that_weighs_gets_its_own_tables() {
        let loan = |kind, force, error| Loan {
            kinds: [kind, 9],
            force,
            error,
        };
        let rough = |loans| too_rough(loans, 20, Accuracy::default());
        assert_eq!(
            rough(vec![loan(0, 280.0, 3.0), loan(1, 60.0, 0.1)]),
            [[0, 9]]
        );
        assert!(rough(vec![loan(0, 280.0, 3.0), loan(1, 2000.0, 0.1)]).is_empty());
    }
}
