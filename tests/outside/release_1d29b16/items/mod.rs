//! The documented Rust items with their types, which the compiler checks.

mod otp;
pub(crate) mod pins;
mod programs;
mod proto_errors;
mod proto_messages;
mod proto_transport;
