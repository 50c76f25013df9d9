//! What a program needs to talk to `flauthd`: the messages of the first release, their framing,
//! the errors, and where the endpoint is. `docs/protocol.md` is the reference.
//!
//! These messages are bincode, which is positional. So they never change, except that an enum of
//! errors may gain a variant at its end. `tests/golden.rs` pins the bytes.

mod backup;
mod error;
pub mod frame;
mod hello;
mod id;
mod keyring;
pub mod log;
mod method;
mod paths;
mod reply;
mod request;
pub mod startup;
pub mod sync;
pub mod token;
mod tpm;

pub use backup::BackupError;
pub use error::Error;
pub use hello::{Hello, PROTOCOL_VERSION, Role, Welcome};
pub use id::AccountId;
pub use keyring::KeyringError;
pub use method::MethodError;
pub use paths::{PathError, Paths};
pub use reply::{
    AccountInfo, AddOutcome, Code, Diagnosis, Event, FromReply, Generation, Methods, NewKeys,
    Preview, Reply, Site, State, Status, Unlocked, Validity,
};
pub use request::{Credential, Edit, Method, MethodChange, ParamsEdit, Request, Target, WhichCode};
pub use tpm::TpmError;
