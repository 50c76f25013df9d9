//! What Flauth's daemon and its clients share: their messages, the settings and the log. Any
//! release may change any Rust item here.
//!
//! The messages are written by name, so a type can gain a field or a variant. No name may change,
//! as programs of other releases rely on it. [`edge`] converts them for the releases that had
//! positional messages. The types that cannot grow are those of `flauth-proto`, exported again.
#![expect(missing_docs, reason = "nothing here is offered to other programs")]

pub mod backup;
pub mod edge;
mod extras;
pub mod logging;
mod reply;
mod request;
pub mod settings;
pub mod sync;
pub mod tpm;
mod warning;
mod worded;

pub use extras::Extras;
pub use flauth_proto::{
    AccountId, AddOutcome, Credential, Diagnosis, Error, Event, Generation, Hello, KeyringError,
    Method, MethodChange, MethodError, Methods, NewKeys, PROTOCOL_VERSION, ParamsEdit, PathError,
    Paths, Preview, Role, Site, State, Target, Unlocked, Validity, Welcome, WhichCode, frame, log,
    startup, token,
};
pub use reply::{AccountInfo, AfterLastTry, Code, FromReply, Reply, Status};
pub use request::{Edit, Request};
pub use warning::Warning;
pub use worded::Worded;
