//! What the registered types say about themselves, for the listing, the schema and the reference.
//!
//! Typetag makes a type usable in a pipeline. [`document!`](crate::document) adds its doc
//! comments, keys and defaults, which it takes from `#[derive(schemars::JsonSchema)]`.

use schemars::{Schema, SchemaGenerator};

/// A trait whose implementations a pipeline chooses by `type`. See [`family!`](crate::family).
pub trait Family {
    /// Its name in the listing and the schema, in kebab-case.
    const NAME: &'static str;
}

#[doc(hidden)]
pub mod internal {
    pub use {inventory, schemars, serde_json};

    pub struct FamilyEntry {
        pub name: &'static str,
        /// Reads a member from JSON, and gives it back with its defaults filled in.
        pub read: fn(crate::yaml::Reader) -> Result<serde_json::Value, crate::yaml::ReadError>,
    }
    inventory::collect!(FamilyEntry);

    pub struct TypeEntry {
        pub family: &'static str,
        pub tag: &'static str,
        pub schema: fn(&mut super::SchemaGenerator) -> super::Schema,
    }
    inventory::collect!(TypeEntry);

    pub fn fill<T: serde::de::DeserializeOwned + serde::Serialize>(
        reader: crate::yaml::Reader,
    ) -> Result<serde_json::Value, crate::yaml::ReadError> {
        serde_json::to_value(T::deserialize(reader)?).map_err(serde::de::Error::custom)
    }

    pub fn family_schema(family: &str, generator: &mut super::SchemaGenerator) -> super::Schema {
        crate::settings::families::family(family, generator)
    }
}

/// Declares a typetag trait as a family: `family!(Observer, "observer");`. A `Box<dyn Observer>`
/// can then stand in settings that derive `JsonSchema`.
#[doc(hidden)]
#[macro_export]
macro_rules! family {
    (foreign $family:path, $name:literal) => {
        const _: () = {
            use $crate::registry::internal::{self, inventory};

            impl $crate::registry::Family for dyn $family {
                const NAME: &'static str = $name;
            }
            inventory::submit!(internal::FamilyEntry {
                name: $name,
                read: internal::fill::<Box<dyn $family>>,
            });
        };
    };
    ($family:path, $name:literal) => {
        $crate::family!(foreign $family, $name);
        const _: () = {
            use $crate::registry::internal::{self, schemars};

            impl schemars::JsonSchema for dyn $family {
                fn schema_name() -> ::std::borrow::Cow<'static, str> {
                    $name.into()
                }
                fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                    internal::family_schema($name, generator)
                }
            }
        };
    };
}

/// Documents a registered type: `document!(Stage, "forces", Forces);`, with its typetag name.
#[macro_export]
macro_rules! document {
    ($family:path, $tag:literal, $settings:ty) => {
        const _: () = {
            use $crate::registry::internal::{self, inventory, schemars};

            inventory::submit!(internal::TypeEntry {
                family: <dyn $family as $crate::registry::Family>::NAME,
                tag: $tag,
                schema: <$settings as schemars::JsonSchema>::json_schema,
            });
        };
    };
}
