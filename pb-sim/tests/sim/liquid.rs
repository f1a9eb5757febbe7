//! Laboratory units, and faults that name no key.

use pb_sim::pb_grid::{Lattice, Vector};
use pb_sim::pb_solve::{Accuracy, StrongCoupling};
use pb_sim::units::{Dimension, Scale, UnitError, Units};
use pb_sim::{Cause, Configuration, IonTheory, Ions, Liquid, Warning, models};

#[test]
fn water_has_its_known_lengths() {
    let units = Units::new("50 nm", "25 °C").unwrap();
    let length = units.bjerrum_length(78.4).unwrap();
    assert!((50.0 * length - 0.715).abs() < 1e-3);
    let salt = units.reduce("0.1 mM", Dimension::Concentration).unwrap();
    let water = Liquid::new(length, Ions::Salt(salt)).unwrap();
    assert!((50.0 / water.kappa() - 30.4).abs() < 0.05);
    assert!(water.is_plain_salt());
    assert!(
        !water
            .with_theory(IonTheory::Linearized)
            .unwrap()
            .is_plain_salt()
    );

    assert_eq!(
        units.reduce("2 us", Dimension::Time),
        Err(UnitError::Missing(Scale::Viscosity))
    );
    assert!(matches!(
        units.reduce("2 us", Dimension::Length),
        Err(UnitError::WrongKind(_))
    ));
}

#[test]
fn faults_are_typed_and_name_no_key() {
    let closed = Liquid::new(0.012, Ions::Kappa(0.7)).unwrap().closed();
    let crystal = Configuration::crystal(Lattice::Bcc, [2; 3], 0.05, 1.2, 300.0).unwrap();
    let bare = |liquid| {
        models::yukawa(liquid, Default::default())
            .unwrap()
            .plan(&crystal)
            .err()
    };
    for (error, cause) in [
        (
            bare(Some(&closed)),
            Cause::UnknownScreening { closed: true },
        ),
        (bare(None), Cause::NoLiquid),
        (
            models::pair_sum(&closed, Accuracy::default()).err(),
            Cause::PairSumWithoutReservoir,
        ),
        (
            Liquid::new(0.012, Ions::Kappa(-2.0)).err(),
            Cause::OutOfRange {
                what: "κ",
                value: -2.0,
            },
        ),
    ] {
        let error = error.unwrap();
        assert_eq!(error.cause(), Some(&cause));
        assert!(!error.to_string().contains('`'), "{error}");
    }
}

#[test]
fn the_warning_of_a_strong_coupling_is_typed() {
    let liquid = Liquid::new(0.325, Ions::SaltFree(2.0)).unwrap();
    let micelles = Configuration::crystal(Lattice::Fcc, [1; 3], 0.1, 1.1, -60.0).unwrap();
    let mut options = models::YukawaOptions::default();
    options.renormalize = true;
    let mut model = models::yukawa(Some(&liquid), options).unwrap();
    let report = model.solve(&micelles, &mut [Vector::zeros(); 4]).unwrap();
    assert_eq!(
        Warning::of(&report.warnings[0]),
        Warning::Coupling(StrongCoupling::AtSurface)
    );
}
