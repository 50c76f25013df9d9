//! The JSON between the extension and the host. Its other side is client/extension/lib/host.js.

use flauth_otp::{AccountError, Details, SecretText, import::FileError};
use flauth_proto::{AccountId, AccountInfo, Error, State, Validity};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{connection::ClientError, text};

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
    Lock {},
    Foreground {},
    List {
        origin: Option<String>,
        query: String,
    },
    Link {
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
    Refused { id: Option<u64>, error: Value },
}

impl Answer {
    pub(super) fn new(id: Option<u64>, result: Result<Reply, HostError>) -> Self {
        match result {
            Ok(ok) => Self::Done { id, ok },
            Err(error) => {
                let message = text::sentence(&error);
                Self::Refused {
                    id,
                    error: serde_json::json!({"kind": error.kind(), "message": message}),
                }
            }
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
        retry_in_ms: Option<u128>,
    },
    Listing {
        site: Option<String>,
        linked: Vec<Row>,
        others: Vec<Row>,
        more: usize,
    },
    Code(Code),
    Scanned(Names),
}

#[derive(Serialize)]
pub(super) struct Code {
    pub(super) code: SecretText,
    pub(super) validity: Option<Validity>,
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
}

impl Row {
    pub(super) fn new(account: &AccountInfo, preview: Option<Code>) -> Self {
        let AccountInfo { id, details, .. } = account;
        Self { id: *id, names: Names::of(details), sites: details.sites.clone(), preview }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum HostError {
    #[error(transparent)]
    Client(#[from] ClientError),
    #[error(
        "the extension and the host are of different releases. Run `flauthctl browser install`, \
         and reload the extension"
    )]
    BadRequest,
    #[error("the answer is more than a browser accepts. Unlink sites that you no longer use")]
    TooLarge,
    #[error("no QR code for an authenticator is in sight. Scroll until all of it shows")]
    NoQrCode,
    #[error("several accounts' QR codes are in sight. Scroll or zoom until only one shows")]
    SeveralQrCodes,
    #[error(
        "this QR code is an export from another app. Give a picture of it to `flauthctl import`"
    )]
    TransferCode,
    #[error("the QR code's account cannot be used: {0}")]
    UnusableAccount(String),
    #[error(transparent)]
    Picture(FileError),
    #[error("no QR code has been read. Choose “Add from this page” again")]
    NothingScanned,
    #[error("{0}")]
    Clipboard(String),
}

impl From<Error> for HostError {
    fn from(error: Error) -> Self {
        Self::Client(error.into())
    }
}

impl From<AccountError> for HostError {
    fn from(error: AccountError) -> Self {
        Self::UnusableAccount(error.to_string())
    }
}

impl HostError {
    fn kind(&self) -> &'static str {
        match self {
            Self::Client(ClientError::Daemon(error)) => match error {
                Error::Locked | Error::NoVault => "locked",
                Error::WrongPin { .. } | Error::LockedOut { .. } => "wrong_pin",
                Error::SiteNotLinked => "not_linked",
                _ => "failed",
            },
            Self::BadRequest => "bad_request",
            _ => "failed",
        }
    }
}
