//! The names of an enum's variants, so that a test can demand a sample of each.

use serde::de::{self, DeserializeOwned, value};

pub(crate) fn variants<T: DeserializeOwned>() -> Vec<&'static str> {
    let mut names = Vec::new();
    assert!(T::deserialize(Variants(&mut names)).is_err() && !names.is_empty());
    names
}

/// Learns an enum's variants by being asked to read one.
struct Variants<'a>(&'a mut Vec<&'static str>);

impl<'de> de::Deserializer<'de> for Variants<'_> {
    type Error = value::Error;

    fn deserialize_any<V: de::Visitor<'de>>(self, _: V) -> Result<V::Value, value::Error> {
        Err(de::Error::custom("only the names are wanted"))
    }

    fn deserialize_enum<V: de::Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, value::Error> {
        self.0.extend(variants);
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
