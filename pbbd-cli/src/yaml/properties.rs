//! No text makes the loader panic.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Source, encoding};
use crate::Pipeline;
use crate::command::starters;
use crate::sweep::Sweep;

/// Pieces that mean something to YAML or to a setting.
const PIECES: &str = "{ } [ ] , : - ? &a *a <<: !tag | > # ' \" \n \t \\ . ~ null .nan -1 0 1e308 1e-320 \
                      99999999999999999999 type: sweep: replicas: radius: nm µm ^-3 / °C a auto \u{feff} é";

fn piece() -> impl Strategy<Value = &'static str> {
    proptest::sample::select(PIECES.split(' ').chain([" "]).collect::<Vec<_>>())
}

fn load(text: &str, argument: Option<&str>) -> crate::Result<()> {
    let mut source = Source::parse(Path::new("any.yaml"), text)?;
    argument.map_or(Ok(()), |argument| source.set_argument(argument))?;
    Sweep::of(&source)?;
    Pipeline::new(source)?.filled(Path::new("out")).map(drop)
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_bytes_are_refused_as_input(bytes in proptest::collection::vec(any::<u8>(), 0..200)) {
        prop_assert_eq!(load(&encoding::decode(&bytes), None).unwrap_err().exit_status(), 2);
    }

    #[test]
    fn a_mangled_pipeline_loads_or_is_refused_with_its_place(
        name in proptest::sample::select(&["crystal", "laboratory", "sweep", "pair"][..]),
        edits in proptest::collection::vec((any::<prop::sample::Index>(), 0..6_usize, piece()), 1..4),
    ) {
        let mut text: Vec<char> = starters::text(name).unwrap().chars().collect();
        for (place, length, piece) in edits {
            let start = place.index(text.len());
            text.splice(start..(start + length).min(text.len()), piece.chars());
        }
        if let Err(error) = load(&String::from_iter(text), None) {
            prop_assert!(error.exit_status() == 2 && error.to_string().starts_with("any.yaml"), "{}", error);
        }
    }

    #[test]
    fn any_argument_is_applied_or_refused(
        key in "(medium|stages|sweep|interaction|seed)(\\.(0|2|radius|dt|salt|temperature|type|)){0,3}",
        value in proptest::collection::vec(piece(), 0..4),
    ) {
        let outcome = load(starters::text("laboratory").unwrap(), Some(&format!("{key}={}", value.concat())));
        prop_assert!(outcome.err().is_none_or(|error| error.exit_status() == 2));
    }
}
