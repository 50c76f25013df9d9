//! Access tokens: codes for a few accounts while the vault stays locked.
//!
//! A grant's accounts are sealed in the `grants` file under a random key. The token carries that
//! key to open them; the vault keeps it to reseal them after an edit. The file's signing key
//! only tells our tokens from others, and opens nothing.

mod file;
mod grant;
mod grants;
mod hs256;
mod jwt;
mod odometer;
mod revocations;
mod throttle;

pub(crate) use self::{
    grants::{Grants, Refusal},
    throttle::Throttle,
};
