//! A digest of everything that a result depends on.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fmt;
use std::fs::File;
use std::path::Path;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Key(u128);

/// The key of named values, as in `key!(mode = 3, level = 10.0)`.
macro_rules! key {
    ($($name:ident = $value:expr),* $(,)?) => {
        $crate::study::Key::of([
            // Plain data with text for its map keys cannot fail to convert.
            $((stringify!($name), serde_json::to_value(&$value).unwrap_or_default())),*
        ])
    };
}
pub(crate) use key;

impl Key {
    /// Names count, and their order does not. Nor does a value that is not set, so a new optional
    /// session key changes no key until it is used.
    pub fn of<const N: usize>(values: [(&str, Value); N]) -> Self {
        let mut named: Value = values.into_iter().collect();
        drop_unset(&mut named);
        named.sort_all_objects();
        let digest = blake3::hash(named.to_string().as_bytes());
        Self(u128::from_be_bytes(std::array::from_fn(|i| digest.as_bytes()[i])))
    }
}

fn drop_unset(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null());
            fields.values_mut().for_each(drop_unset);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_unset),
        _ => {}
    }
}

/// BLAKE3, in hexadecimal.
pub(crate) fn file_digest(path: &Path) -> std::io::Result<String> {
    // A pipe or a device might never end.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    let mut hasher = blake3::Hasher::new();
    Ok(hasher.update_reader(File::open(path)?)?.finalize().to_hex().to_string())
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{:032x}", self.0))
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}

#[test]
fn names_count_and_neither_order_nor_unset_values_do() {
    use serde_json::json;
    assert_ne!(key!(a = 1), key!(b = 1));
    assert_ne!(key!(a = 0.1), key!(a = 0.1_f64.next_up()));
    assert_ne!(key!(fix = [0; 0]), key!(fix = None::<u8>));
    assert_eq!(key!(a = 1, b = 2), key!(b = 2, a = 1));
    assert_eq!(key!(rows = json!([{ "a": 1, "new": null }])), key!(rows = json!([{ "a": 1 }])));
}
