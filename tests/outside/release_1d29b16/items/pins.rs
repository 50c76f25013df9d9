//! Macros that restate a type's definition, and compile only while it still holds.

/// An outsider can build this struct with a literal, so it has these fields and no others.
macro_rules! closed_struct {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        const _: () = {
            let _ = |$($field: $type),*| $name { $($field),* };
            let _ = |$name { $($field),* }: $name| { $(let _: $type = $field;)* };
        };
    };
}

/// This struct has these fields, and may gain more.
macro_rules! open_struct {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        const _: fn($name) = |$name { $($field,)* .. }| { $(let _: $type = $field;)* };
    };
}

/// An outsider can match on this enum without a wildcard, so it has these variants and no others.
macro_rules! closed_enum {
    ($name:ident { $($variant:ident $(($payload:ty))? $({ $($fields:tt)* })?),* $(,)? }) => {
        const _: fn($name) = |value| match value { $($name::$variant { .. } => {})* };
        open_enum!($name { $($variant $(($payload))? $({ $($fields)* })?),* });
    };
}

/// This enum has these variants, and may gain more.
macro_rules! open_enum {
    ($name:ident { $($variant:ident $(($payload:ty))? $({ $($fields:tt)* })?),* $(,)? }) => {
        $(open_enum!($name::$variant $(($payload))? $({ $($fields)* })?);)*
    };
    ($name:ident::$variant:ident) => {
        const _: $name = $name::$variant;
    };
    ($name:ident::$variant:ident($payload:ty)) => {
        const _: fn($payload) -> $name = $name::$variant;
    };
    ($name:ident::$variant:ident { $($field:ident: $type:ty),* $(,)? }) => {
        const _: () = {
            let _ = |$($field: $type),*| $name::$variant { $($field),* };
        };
    };
}

/// Each of these types meets the bounds.
macro_rules! implement {
    ([$($bounds:tt)*] for $($type:ty),* $(,)?) => {
        const _: () = {
            const fn check<T: $($bounds)*>() {}
            $(check::<$type>();)*
        };
    };
}

/// Each of these types has `Serialize` and `Deserialize`, which this package cannot name in every
/// release.
macro_rules! serializable {
    ($($type:ty),* $(,)?) => {
        $(const _: fn($type) -> serde_json::Result<$type> =
            |value| serde_json::from_value(serde_json::to_value(value)?);)*
    };
}

pub(crate) use {closed_enum, closed_struct, implement, open_enum, open_struct, serializable};
