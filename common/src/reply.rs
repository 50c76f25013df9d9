//! What the daemon answers. A client passes over a field that it does not know, and gives the
//! default to one that an older daemon leaves out.

use std::time::Duration;

use flauth_otp::{Account, Details, Params, SecretText};
use serde::{Deserialize, Serialize};

use crate::{
    AccountId, AddOutcome, Diagnosis, Error, Extras, Generation, Methods, NewKeys, Preview, Site,
    State, Unlocked, Validity, Warning, Worded,
    backup::{BackupStatus, Reading, Restored},
    log::Log,
    sync::SyncReply,
    token::{Grant, Issued},
    tpm::TpmStatus,
};

/// The payload of one kind of [`Reply`].
pub trait FromReply: Sized {
    fn from_reply(reply: Reply) -> Option<Self>;
}

macro_rules! replies {
    ($($variant:ident($payload:ty),)*) => {
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Reply { $($variant($payload),)* }

        $(impl FromReply for $payload {
            fn from_reply(reply: Reply) -> Option<Self> {
                if let Reply::$variant(payload) = reply { Some(payload) } else { None }
            }
        }

        impl From<$payload> for Reply {
            fn from(payload: $payload) -> Self { Self::$variant(payload) }
        })*
    };
}

replies! {
    Done(()), Status(Status), Diagnosis(Diagnosis), Log(Log),
    NewKeys(NewKeys), Unlocked(Unlocked), Methods(Methods), Generation(Generation), Tpm(TpmStatus),
    Account(AccountInfo), Accounts(Vec<AccountInfo>), Added(Vec<AddOutcome>), Exported(Vec<Account>),
    Code(Code), Previews(Vec<Preview>), Site(Site),
    Sync(SyncReply), Backup(Option<BackupStatus>), Restored(Restored), Readings(Vec<Reading>),
    Issued(Issued), Grants(Vec<Grant>),
}

impl Reply {
    /// The errors inside it that are not [`Worded`], which an older client may not know.
    pub(crate) fn errors(&self) -> Vec<Error> {
        let refusal = |outcome: &AddOutcome| match outcome {
            AddOutcome::Refused(error) => Some(Error::Account(*error)),
            _ => None,
        };
        match self {
            Self::Diagnosis(found) => Vec::from_iter(found.keyring.clone().err().map(Error::from)),
            Self::Tpm(status) => Vec::from_iter(status.trouble.map(Error::Tpm)),
            Self::Added(outcomes) => outcomes.iter().filter_map(refusal).collect(),
            Self::Restored(it) => it.accounts.iter().filter_map(|(_, it)| refusal(it)).collect(),
            Self::Sync(SyncReply::Report(report)) => {
                report.problems.iter().cloned().map(Error::Sync).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    pub state: State,
    pub pid: u32,
    /// None is set while the vault is missing or damaged.
    pub methods: Methods,
    /// The wrong tries that it takes to start a lockout; 0 during one.
    pub attempts_left: u32,
    /// `None` if the vault is locked, or a view holds it open.
    pub locks_in: Option<Duration>,
    /// The time until a lockout ends.
    pub retry_in: Option<Duration>,
    /// Zero means never.
    pub clear_clipboard_after: Duration,
    pub warnings: Vec<Worded<Warning>>,
    /// Whether each is turned on. A daemon of release 0.1.0 does not say.
    pub has_backups: Option<bool>,
    pub has_sync: Option<bool>,
    /// What follows once `attempts_left` are used up. A daemon of release 0.1.0 does not say.
    pub after_last_try: Option<AfterLastTry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AfterLastTry {
    Wait(Duration),
    /// The TPM will take the PIN no more.
    PinEnds,
    /// It does so already, and the tries are only the lockout's.
    PinHasEnded,
    /// The TPM has not said how many tries it has left.
    Unknown,
}

impl Status {
    pub fn known_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().filter_map(Worded::cause)
    }
}

/// An account without its secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountInfo {
    pub id: AccountId,
    pub details: Details,
    pub params: Params,
    #[serde(default)]
    pub extras: Extras,
}

/// [`Error::Ambiguous`] names its candidates without their extras.
impl From<AccountInfo> for flauth_proto::AccountInfo {
    fn from(AccountInfo { id, details, params, .. }: AccountInfo) -> Self {
        Self { id, details, params }
    }
}

impl From<flauth_proto::AccountInfo> for AccountInfo {
    fn from(flauth_proto::AccountInfo { id, details, params }: flauth_proto::AccountInfo) -> Self {
        Self { id, details, params, extras: Extras::default() }
    }
}

/// A code to use.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    /// A HOTP counter in it has been advanced already.
    pub account: AccountInfo,
    pub code: SecretText,
    /// `None` for HOTP.
    pub validity: Option<Validity>,
    /// Why the code is probably wrong.
    pub warning: Option<Worded<Warning>>,
}
