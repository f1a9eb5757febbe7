//! Every public item of the first release, used with its released signature. A break fails to compile.
//!
//! The modules were generated from that release's rustdoc JSON, and are never edited: a later
//! release gets modules of its own. They name each function and method with its types, take each
//! struct and enum apart, and ask for each implemented trait, `Send` and `Sync` included. Each
//! trait is implemented by a `Least…` type with its required methods, and by a `Whole…` type with all.

#![allow(dead_code, unused_imports, unreachable_patterns, clippy::all)]

/// Compiles only if the type implements all the traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {
        const _: () = {
            const fn check<T: ?Sized $(+ $bound)+>() {}
            check::<$type>();
        };
    };
}

mod bd_integrate_items;
mod pb_force_items;
mod pb_grid_items;
mod pb_overset_items;
mod pb_solve_items;
mod pbbd_cli_items;

#[typetag::serde(tag = "type")]
trait Shape {}

pbbd_cli::family!(Shape, "shape");

/// A member of a family of the user's own.
#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Rod {
    length: pbbd_cli::units::Length,
}

pbbd_cli::document!(Shape, "rod", Rod);

#[typetag::serde(name = "rod")]
impl Shape for Rod {}

#[test]
fn the_macros_put_a_users_type_into_the_schema() {
    let schema = serde_json::to_string(&schemars::schema_for!(Box<dyn Shape>)).unwrap();
    assert!(
        schema.contains("\"rod\"") && schema.contains("A member of a family"),
        "{schema}"
    );
}
