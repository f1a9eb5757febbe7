use super::*;

const START: Conditions = Conditions {
    spheres: 12,
    work: 50.0,
    closest_gap: 0.6,
};

fn evidence() -> Evidence {
    Evidence::new(true, 0.02, 0.07, START)
}

/// The sweeps and the outcome where forces of size 7 answer with `gain` to the `residuals`.
fn outcome(goal: Goal, gain: f64, residuals: impl Fn(i32) -> f64) -> (i32, Progress) {
    let mut settling = Settling::new(Accuracy::default(), goal);
    let outcomes = (1..).map(|count| {
        let sweep = Sweep {
            residual: residuals(count),
            moved: gain * residuals(count - 1),
            strength: 7.0,
            ambient_field: 0.8,
        };
        (count, settling.judge(sweep))
    });
    (outcomes
        .into_iter()
        .find(|found| found.1 != Progress::Going))
    .unwrap()
}

#[test]
fn the_error_left_is_below_the_share_at_any_rate_of_convergence() {
    for rate in [0.15, 0.3, 0.75f64] {
        let (sweeps, progress) = outcome(evidence().goal_of_a_step(), 90.0, |n| 0.4 * rate.powi(n));
        let left = |sweeps| 90.0 * 0.4 * rate.powi(sweeps) / (1.0 - rate);
        assert_eq!(progress, Progress::Settled);
        assert!(left(sweeps) <= 0.021 && left(sweeps - 1) > 0.021, "{rate}");
    }
}

#[test]
fn a_residual_that_falls_at_once_does_not_vouch_for_forces_that_jumped() {
    let sweeps = |gain| outcome(Goal::AfterAMove(0.6, None), gain, |n| 5.0 * 0.01f64.powi(n)).0;
    assert_eq!([sweeps(4.0), sweeps(12.0)], [2, 3]);
}

#[test]
fn one_sweep_does_only_where_a_like_step_needed_little_of_its_second() {
    let sweeps = |moved, growth: f64| {
        let residuals = [0.02, 0.001];
        let goal = Goal::AfterAMove(0.6, Some(Foresight { residuals, moved }));
        outcome(goal, moved / 0.02, |n| growth * 0.4 * 0.05f64.powi(n)).0
    };
    let found = [sweeps(0.02, 1.2), sweeps(0.03, 1.2), sweeps(0.002, 1.7)];
    assert_eq!(found, [1, 2, 2]);
}

#[test]
fn forces_that_do_not_move_still_wait_for_the_field() {
    let halving = |n| 0.5f64.powi(n);
    assert_eq!(outcome(evidence().goal_of_a_step(), 0.0, halving).0, 9);
    assert_eq!(outcome(Goal::InANewMedium, 0.0, |n| 1e-6 * halving(n)).0, 3);
}

#[test]
fn a_stalled_or_broken_iteration_fails() {
    let stalled = outcome(Goal::Comparison, 3.0, |n| 0.2 + 0.01 * f64::from(n % 2));
    assert_eq!(stalled, (PATIENCE as i32 + 1, Progress::Failed));
    let broken = outcome(Goal::Comparison, 3.0, |_| f64::NAN);
    assert_eq!(broken, (1, Progress::Failed));
}

#[test]
fn evidence_stands_longer_each_time_and_wears_with_the_medium() {
    let lasts = |mut evidence: Evidence| (1..).find(|_| !evidence.covers(START)).unwrap();
    let mut chain = vec![evidence()];
    (0..3).for_each(|_| chain.push(evidence().after(chain.last().copied())));
    let spans: Vec<_> = chain.iter().copied().map(lasts).collect();
    assert_eq!(spans, [16, 64, 256, 256]);
    (0..3).for_each(|_| chain[2].wear(0.025));
    assert_eq!(lasts(chain[2]), 64);
}

#[test]
fn evidence_ends_when_the_suspension_changes() {
    let now = |work, closest_gap| Conditions {
        work,
        closest_gap,
        ..START
    };
    assert!(evidence().covers(now(140.0, 0.31)));
    assert!(!evidence().covers(now(160.0, 0.6)) && !evidence().covers(now(50.0, 0.29)));
    assert!(Evidence::new(true, 0.02, 0.07, now(50.0, 0.03)).covers(now(50.0, 0.0)));
    assert!(evidence().suffices(0.04) && !evidence().suffices(0.03));
    assert!(evidence().is_outgrown(0.22) && !evidence().is_outgrown(0.2));
}

#[test]
fn few_spheres_are_compared_at_each_new_gap_but_only_once() {
    let at = |closest_gap, spheres| Conditions {
        closest_gap,
        spheres,
        ..START
    };
    assert!(evidence().lacks_gap(at(0.95, 12)) && evidence().lacks_gap(at(0.38, 12)));
    assert!(!evidence().lacks_gap(at(0.85, 12)) && !evidence().lacks_gap(at(0.95, 108)));
    let mut later = Evidence::new(true, 0.02, 0.07, at(0.02, 12));
    later.inherit(&evidence());
    assert!(!later.lacks_gap(at(0.85, 12)) && !later.lacks_gap(at(0.1, 12)));
    assert!(later.lacks_gap(at(0.001, 12)));
}

#[test]
fn a_near_miss_passes_only_after_a_clear_pass() {
    assert!(agree(0.6, None, 500) && !agree(0.65, None, 500));
    assert!(agree(0.65, Some(0.45), 500) && !agree(0.65, Some(0.58), 500));
    assert!(!agree(0.73, Some(0.1), 500) && !agree(0.65, Some(0.1), 12));
}

#[test]
fn the_shares_together_stay_within_the_allowed_error() {
    let shares = [2, 40, 100_000].map(resolution_share);
    assert!(shares[0] < shares[1] && shares[1] < shares[2]);
    let parts = [
        1.1 * (shares[2] + STALE_SHARE),
        STEP_SHARE,
        BACKGROUND_SHARE,
        PAIR_SHARE,
    ];
    assert!(parts.iter().map(|share| share * share).sum::<f64>() < 1.0);
}

#[test]
fn among_many_spheres_a_step_gets_what_the_resolution_has_left() {
    let many = Conditions {
        spheres: 500,
        ..START
    };
    let goal = |error| Evidence::new(true, error, 2.0, many).goal_of_a_step();
    let Goal::AfterAMove(share, _) = goal(0.8) else {
        panic!()
    };
    assert!((share.hypot(0.4) - JOINT_SHARE).abs() < 1e-12);
    assert!(goal(1.5) == Goal::AfterAMove(STEP_SHARE, None));
}

#[test]
fn a_change_of_medium_is_judged_by_the_accuracy() {
    let fine = Accuracy::new(1e-3, 2.0).unwrap();
    assert_eq!(Drift::of(1e-3, Accuracy::default()), Drift::Negligible);
    assert_eq!(Drift::of(1e-3, fine), Drift::Slight);
    assert_eq!(Drift::of(0.2, fine), Drift::Large);
    assert_eq!(Drift::of(f64::NAN, fine), Drift::Large);
}
