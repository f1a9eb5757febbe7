//! Hidden state, as it goes into a checkpoint.

use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Cause, Error, Result};

/// Any serializable value as opaque bytes. Every float keeps its bits.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State(Vec<u8>);

impl State {
    /// Encodes `value`.
    pub fn of(value: &impl Serialize) -> Result<Self> {
        let mut bytes = Vec::new();
        ciborium::into_writer(value, &mut bytes)
            .map_err(|cause| Error::failure(format!("cannot encode a checkpoint: {cause}")))?;
        Ok(Self(bytes))
    }

    /// Decodes what [`of`](Self::of) encoded.
    pub fn get<T: DeserializeOwned>(&self) -> Result<T> {
        ciborium::from_reader(&self.0[..]).map_err(|cause| {
            let detail = cause.to_string();
            Cause::BadState { detail }.into()
        })
    }

    /// The bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl From<Vec<u8>> for State {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for State {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Bytes;
        impl Visitor<'_> for Bytes {
            type Value = State;

            fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str("bytes")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<State, E> {
                Ok(State(bytes.to_vec()))
            }

            fn visit_byte_buf<E>(self, bytes: Vec<u8>) -> Result<State, E> {
                Ok(State(bytes))
            }
        }
        deserializer.deserialize_byte_buf(Bytes)
    }
}
