//! A compact tree for a parsed JSON document, which takes twelve bytes for each value. `serde_json::Value` would take
//! ten to thirty times the size of the text.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::error::{Cause, Detailed, Fault};
use crate::input::table::cells::too_large;

/// Limits on the numbers of values and of distinct keys. They keep the memory for values within twice the size of the
/// largest accepted file, and the memory for keys well under that size.
const MAX_VALUES: usize = 40 << 20;
const MAX_KEYS: usize = 1 << 20;

const NO_KEY: u32 = u32::MAX;

/// The index of a value, in the order of the text.
pub(crate) type ValueId = usize;

#[derive(Clone, Copy)]
struct JsonValue {
    key: u32,
    /// For a scalar, the position in `JsonTree::text` where its text ends.
    end: u32,
    /// The index of the first value after this value's last descendant; 0 for a scalar.
    after: u32,
}

/// The values of a JSON text. The root is a list of the documents in the text: one for ordinary JSON, and one for each
/// line in JSON Lines.
#[derive(Default)]
pub(crate) struct JsonTree {
    values: Vec<JsonValue>,
    text: String,
    keys: Vec<String>,
    key_indices: BTreeMap<String, u32>,
    /// The limit that was exceeded, and what it counts.
    exceeded: Option<(usize, &'static str)>,
}

impl JsonTree {
    /// Parses a text. The recursion is bounded, because serde_json refuses more than 128 levels of nesting.
    pub fn parse(text: &str) -> Detailed<JsonTree> {
        let mut tree = JsonTree::default();
        tree.values.push(JsonValue { key: NO_KEY, end: 0, after: 0 });
        let mut reader = serde_json::Deserializer::from_str(text);
        while reader.end().is_err() {
            if let Err(error) = (Seed { tree: &mut tree, key: NO_KEY }).deserialize(&mut reader) {
                let fault = || {
                    Fault::new(Cause::Layout, format!("the JSON cannot be read: {error}"))
                        .at_line(error.line() as u64)
                };
                return Err(tree.exceeded.map_or_else(fault, |(limit, what)| too_large(limit, what)));
            }
        }
        tree.values[0].after = tree.values.len() as u32;
        Ok(tree)
    }

    pub fn root(&self) -> ValueId {
        0
    }

    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    /// The index in `keys` of the key of an object's member.
    pub fn key(&self, node: ValueId) -> Option<usize> {
        Some(self.values[node].key).filter(|&key| key != NO_KEY).map(|key| key as usize)
    }

    /// The text of a scalar, or `None` for a list or an object. JSON's null gives an empty text.
    pub fn scalar(&self, node: ValueId) -> Option<&str> {
        let JsonValue { end, after, .. } = self.values[node];
        (after == 0).then(|| &self.text[self.values[node - 1].end as usize..end as usize])
    }

    pub fn children(&self, node: ValueId) -> impl Iterator<Item = ValueId> + '_ {
        let next = |&child: &ValueId| Some((self.values.get(child)?.after as usize).max(child + 1));
        std::iter::successors(Some(node + 1), next)
            .take_while(move |&child| child < self.values[node].after as usize)
    }

    pub fn containers(&self) -> impl Iterator<Item = ValueId> + '_ {
        (0..self.values.len()).filter(|&node| self.values[node].after > 0)
    }

    fn push<E: de::Error>(&mut self, key: u32) -> Result<ValueId, E> {
        self.exceeded = [(self.values.len(), MAX_VALUES, "values"), (self.keys.len(), MAX_KEYS, "names")]
            .into_iter()
            .find_map(|(count, limit, what)| (count > limit).then_some((limit, what)));
        self.values.push(JsonValue { key, end: self.text.len() as u32, after: 0 });
        self.exceeded.map_or(Ok(self.values.len() - 1), |_| Err(E::custom("a limit is exceeded")))
    }
}

/// Reads one value into the tree.
struct Seed<'a> {
    tree: &'a mut JsonTree,
    key: u32,
}

/// Reads a key, and returns its index.
struct KeySeed<'a>(&'a mut JsonTree);

type Read<T, E> = Result<T, E>;

impl Seed<'_> {
    fn scalar<E: de::Error>(self, value: impl fmt::Display) -> Read<(), E> {
        write!(self.tree.text, "{value}").map_err(E::custom)?;
        self.tree.push(self.key).map(drop)
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Read<(), D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_unit<E: de::Error>(self) -> Read<(), E> {
        self.scalar("")
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Read<(), E> {
        self.scalar(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Read<(), E> {
        self.scalar(value)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Read<(), E> {
        self.scalar(value)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Read<(), E> {
        self.scalar(format_args!("{value:?}"))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Read<(), E> {
        self.scalar(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Read<(), A::Error> {
        let node = self.tree.push(self.key)?;
        while list.next_element_seed(Seed { tree: self.tree, key: NO_KEY })?.is_some() {}
        self.tree.values[node].after = self.tree.values.len() as u32;
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Read<(), A::Error> {
        let node = self.tree.push(self.key)?;
        while let Some(key) = object.next_key_seed(KeySeed(self.tree))? {
            object.next_value_seed(Seed { tree: self.tree, key })?;
        }
        self.tree.values[node].after = self.tree.values.len() as u32;
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for KeySeed<'_> {
    type Value = u32;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Read<u32, D::Error> {
        reader.deserialize_str(self)
    }
}

impl Visitor<'_> for KeySeed<'_> {
    type Value = u32;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Read<u32, E> {
        let JsonTree { keys, key_indices, .. } = self.0;
        Ok(key_indices.get(key).copied().unwrap_or_else(|| {
            keys.push(key.to_owned());
            *key_indices.entry(key.to_owned()).or_insert(keys.len() as u32 - 1)
        }))
    }
}
