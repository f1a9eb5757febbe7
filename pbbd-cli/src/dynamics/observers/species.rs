//! The key `species` of an observer.

use bd_integrate::observe::Selection;

use crate::settings::{TypeName, Types};
use crate::{At, Configuration, OneOrList, Result, require};

/// One species, or for a function of two spheres a pair of them.
#[derive(Clone)]
pub(super) struct Chosen([String; 2]);

impl Chosen {
    pub fn one(name: &Option<TypeName>) -> Option<Self> {
        (name.as_ref()).map(|name| Self([name.0.clone(), name.0.clone()]))
    }

    pub fn pair(names: &Option<OneOrList<TypeName>>) -> Result<Option<Self>> {
        let Some(names) = names.as_ref().map(OneOrList::as_slice) else {
            return Ok(None);
        };
        let message = format_args!("the list has {} names; give one, or a pair", names.len());
        require::that("species", matches!(names.len(), 1 | 2), message)?;
        Ok(Some(Self(
            [0, names.len() - 1].map(|at| names[at].0.clone()),
        )))
    }

    /// Refuses a name that no sphere has.
    pub fn check(chosen: Option<Self>, configuration: &Configuration) -> Result<()> {
        for name in chosen.iter().flat_map(|chosen| &chosen.0) {
            let kind = Types::of(configuration).find(name).at("species")?;
            let message = format_args!("no sphere is of the species `{name}`; name another");
            require::that("species", configuration.kinds.contains(&kind), message)?;
        }
        Ok(())
    }

    /// The spheres of the first species.
    pub fn first(&self, configuration: &Configuration) -> Selection {
        select(&self.0[0], configuration)
    }

    /// The spheres of each species.
    pub fn both(&self, configuration: &Configuration) -> [Selection; 2] {
        self.0.each_ref().map(|name| select(name, configuration))
    }

    /// The `title` of a figure, with the species if there are any.
    pub fn title(chosen: &Option<Self>, title: &str) -> String {
        match chosen {
            None => title.into(),
            Some(Self([first, second])) if first == second => format!("{title}, species {first}"),
            Some(Self([first, second])) => format!("{title}, species {first} and {second}"),
        }
    }
}

fn select(name: &str, configuration: &Configuration) -> Selection {
    let kind = configuration.find_species(name);
    (configuration.kinds.iter().map(|&own| Some(own) == kind)).collect()
}
