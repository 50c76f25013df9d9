//! Comparing JSON output with what a script expects of it.

use serde_json::Value;

// In a pattern, each of these stands for any value of its type.
pub(crate) const TEXT: &str = "<text>";
pub(crate) const TEXTS: &str = "<texts>";
pub(crate) const NUMBER: &str = "<whole number>";
pub(crate) const BOOLEAN: &str = "<boolean>";

/// An object may have more fields than its pattern. A field that is null there must still exist.
#[track_caller]
pub(crate) fn assert_shape(value: &Value, pattern: Value) {
    assert!(fits(value, &pattern), "{value:#}\ndoes not fit\n{pattern:#}");
}

pub(crate) fn fits(value: &Value, pattern: &Value) -> bool {
    match pattern {
        Value::Object(fields) => {
            fields.iter().all(|(name, field)| value.get(name).is_some_and(|v| fits(v, field)))
        }
        Value::Array(patterns) => value.as_array().is_some_and(|values| {
            values.len() == patterns.len() && values.iter().zip(patterns).all(|(v, p)| fits(v, p))
        }),
        _ if pattern == TEXT => value.is_string(),
        _ if pattern == TEXTS => value.as_array().is_some_and(|v| v.iter().all(Value::is_string)),
        _ if pattern == NUMBER => value.is_u64(),
        _ if pattern == BOOLEAN => value.is_boolean(),
        _ => value == pattern,
    }
}
