//! The JSON between the extension and the host. Its other side is client/extension/lib/host.js.
//!
//! An extension of an earlier release may be at the other end, so messages only ever gain fields.

use flauth_common::{AccountId, AccountInfo, State, Validity};
use flauth_otp::{Details, SecretText};
use serde::{Deserialize, Serialize};

use super::{
    error::{HostError, Refusal},
    fit::Verdict,
};
use crate::text;

/// More than a row of the popup shows, and little enough that a full list fits a message.
const MAX_NAME_CHARACTERS: usize = 120;

/// All that the extension can ask. Variants without fields keep their braces, as serde would
/// otherwise let unknown fields pass.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Request {
    Status {},
    /// From now on, each of the daemon's events is passed on as a [`Changed`].
    Subscribe {},
    /// Without a PIN, for a vault that has none.
    Unlock {
        pin: Option<SecretText>,
    },
    /// Answered when the reader has seen a finger, and other requests in the meantime.
    UnlockByFinger {},
    Lock {},
    Foreground {},
    List {
        origin: Option<String>,
        query: String,
        /// Judges how each account that is not linked fits the origin, and puts the best first.
        #[serde(default)]
        rank: bool,
    },
    Link {
        account: AccountId,
        origin: String,
    },
    Unlink {
        account: AccountId,
        origin: String,
    },
    Fill {
        account: AccountId,
        origin: String,
    },
    /// Gives a code, and holds it for `Place`.
    Copy {
        account: AccountId,
    },
    /// Puts that code on the desktop's clipboard, as `flauthctl get --copy` does.
    Place {},
    /// Reads the account in a PNG, given in base64, and holds it for `Add`.
    Scan {
        picture: SecretText,
    },
    Add {
        origin: Option<String>,
    },
    /// Tells what `AddKey` would call the account, and how that fits the origin. It adds nothing.
    ReadKey {
        key: SecretText,
        issuer: String,
        name: String,
        origin: Option<String>,
    },
    /// Adds the account of a setup key or a URI. A URI's own names come first.
    AddKey {
        key: SecretText,
        issuer: String,
        name: String,
        origin: Option<String>,
    },
    /// It needs no daemon, so that the popup can word any trouble for those who have the window.
    HasWindow {},
    OpenWindow {
        view: WindowView,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum WindowView {
    Accounts,
    Import,
}

pub(super) struct Envelope {
    /// Comes back with the answer.
    pub(super) id: Option<u64>,
    pub(super) request: Result<Request, HostError>,
}

impl Envelope {
    /// The parser's own message is dropped, as it could quote a PIN.
    pub(super) fn parse(body: &[u8]) -> Self {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Whole {
            id: u64,
            request: Request,
        }
        #[derive(Deserialize)]
        struct IdOnly {
            id: u64,
        }
        match serde_json::from_slice(body) {
            Ok(Whole { id, request }) => Self { id: Some(id), request: Ok(request) },
            Err(_) => Self {
                id: serde_json::from_slice(body).ok().map(|IdOnly { id }| id),
                request: Err(HostError::BadRequest),
            },
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Answer {
    Done { id: Option<u64>, ok: Reply },
    Refused { id: Option<u64>, error: Refusal },
}

impl Answer {
    pub(super) fn new(id: Option<u64>, result: Result<Reply, HostError>) -> Self {
        match result {
            Ok(ok) => Self::Done { id, ok },
            Err(error) => Self::Refused { id, error: error.into() },
        }
    }
}

/// Tells the popup to ask again. It carries nothing, so there is one way to learn the state.
#[derive(Serialize)]
#[serde(tag = "event", rename = "changed")]
pub(super) struct Changed {}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub(super) enum Reply {
    Done,
    Status {
        state: State,
        asks_for: Option<&'static str>,
        attempts_left: u32,
        /// The seconds of the lockout that follows the last try.
        #[serde(skip_serializing_if = "Option::is_none")]
        then_wait: Option<u64>,
        /// Set if the TPM's limit comes first, or if that is unknown.
        #[serde(skip_serializing_if = "Option::is_none")]
        tpm_limit: Option<&'static str>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        clock_is_behind: bool,
        retry_in_ms: Option<u128>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        fingerprint: bool,
        /// Why nothing that the popup could ask for would unlock.
        #[serde(skip_serializing_if = "Option::is_none")]
        obstacle: Option<Refusal>,
    },
    Listing {
        site: Option<String>,
        linked: Vec<Row>,
        others: Vec<Row>,
        more: usize,
    },
    Code(Code),
    Scanned(Names),
    Read {
        #[serde(flatten)]
        names: Names,
        #[serde(flatten)]
        verdict: Option<Verdict>,
    },
    Added(Row),
    HasWindow(bool),
}

#[derive(Serialize)]
pub(super) struct Code {
    pub(super) code: SecretText,
    pub(super) validity: Option<Validity>,
}

impl From<flauth_common::Code> for Code {
    fn from(flauth_common::Code { code, validity, .. }: flauth_common::Code) -> Self {
        Self { code, validity }
    }
}

#[derive(Serialize)]
pub(super) struct Names {
    issuer: String,
    name: String,
}

impl Names {
    pub(super) fn of(details: &Details) -> Self {
        let shown = |name| text::printable(name).chars().take(MAX_NAME_CHARACTERS).collect();
        Self { issuer: shown(&details.issuer), name: shown(&details.name) }
    }
}

/// What the popup gets of an account. Notes stay out, as people keep recovery codes in them.
#[derive(Serialize)]
pub(super) struct Row {
    id: AccountId,
    #[serde(flatten)]
    names: Names,
    sites: Vec<String>,
    preview: Option<Code>,
    #[serde(flatten)]
    verdict: Option<Verdict>,
}

impl Row {
    pub(super) fn new(
        account: &AccountInfo,
        preview: Option<Code>,
        verdict: Option<Verdict>,
    ) -> Self {
        let AccountInfo { id, details, .. } = account;
        Self { id: *id, names: Names::of(details), sites: details.sites.clone(), preview, verdict }
    }
}
