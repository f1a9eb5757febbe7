//! How a box is serialized. An upright one has two fields, and a tilted one a third. Formats such as
//! postcard do not say how many follow, so in binary formats a tilted box has negative lengths.

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::SimulationBox;

const NAME: &str = "SimulationBox";

impl Serialize for SimulationBox {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let is_marked = self.is_tilted() && !serializer.is_human_readable();
        let mut fields = serializer.serialize_struct(NAME, 2 + usize::from(self.is_tilted()))?;
        fields.serialize_field(
            "lengths",
            &self.lengths.map(|x| if is_marked { -x } else { x }),
        )?;
        fields.serialize_field("slit", &self.slit)?;
        if let Some(edges) = &self.tilted {
            fields.serialize_field("tilted", edges)?;
        }
        fields.end()
    }
}

#[derive(Deserialize)]
struct Named {
    lengths: [f64; 3],
    slit: bool,
    tilted: Option<[[f64; 3]; 3]>,
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = Named;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a box with `lengths` and `slit`")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Named, A::Error> {
        Named::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Named, A::Error> {
        let lacks = A::Error::missing_field;
        let lengths: [f64; 3] = fields.next_element()?.ok_or_else(|| lacks("lengths"))?;
        let slit = fields.next_element()?.ok_or_else(|| lacks("slit"))?;
        let edges =
            (lengths[0] < 0.0).then(|| fields.next_element()?.ok_or_else(|| lacks("tilted")));
        Ok(Named {
            lengths,
            slit,
            tilted: edges.transpose()?,
        })
    }
}

impl<'de> Deserialize<'de> for SimulationBox {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Named {
            lengths,
            slit,
            tilted,
        } = deserializer.deserialize_struct(NAME, &["lengths", "slit", "tilted"], Reader)?;
        Ok(Self {
            lengths: tilted.map_or(lengths, |_| lengths.map(f64::abs)),
            slit,
            tilted,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_comes_back_from_a_format_without_names() {
        let upright = SimulationBox::slit([3.0, 4.5, 7.0]).unwrap();
        let tilted =
            SimulationBox::tilted([[0.0, 4.0, 4.0], [4.0, 0.0, 4.0], [4.0, 4.0, 0.5]]).unwrap();
        let bytes = postcard::to_stdvec(&[upright, tilted, upright]).unwrap();
        assert_eq!(postcard::from_bytes(&bytes), Ok([upright, tilted, upright]));
        let two_fields = postcard::to_stdvec(&([3.0, 4.5, 7.0], true)).unwrap();
        assert_eq!(postcard::from_bytes(&two_fields), Ok(upright));
    }
}
