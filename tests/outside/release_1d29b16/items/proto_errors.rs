//! The errors that the daemon answers with, in `flauth-proto`.

use std::time::Duration;

use flauth_otp::AccountError;
use flauth_proto::{
    AccountInfo, Error, Generation, KeyringError, Methods,
    sync::SyncError,
    token::{BadToken, TokenError},
};

use super::pins::{implement, open_enum, serializable};

open_enum!(Error {
    UnknownRequest,
    NotAllowed,
    NoVault,
    VaultExists,
    Locked,
    WrongPin { methods: Methods, attempts_left: u32, retry_in: Option<Duration> },
    WrongRecoveryKey,
    LockedOut { retry_in: Duration },
    Keyring(KeyringError),
    WeakPin,
    WeakPassphrase,
    MethodNotApplicable { reason: String },
    Fingerprint { reason: String },
    VaultDamaged { restorable: Option<Generation> },
    VaultTooNew { format: u32 },
    VaultSound,
    VaultChanged,
    VaultFull,
    Storage { action: String, cause: String },
    NoMatch,
    Ambiguous { candidates: Vec<AccountInfo> },
    Account(AccountError),
    Duplicate { label: String },
    NotTimeBased,
    BadSite,
    SiteNotLinked,
    Internal { cause: String },
    Sync(SyncError),
    Token(TokenError),
    AlreadyServed { until: u64 },
});
implement!([From<KeyringError> + From<AccountError> + From<SyncError> + From<TokenError>] for Error);

open_enum!(KeyringError { Unavailable { cause: String }, Locked, Silent, KeyMissing });

open_enum!(SyncError {
    NotSetUp,
    Superseded,
    BadSetting { reason: String },
    PlainHttp,
    Unreachable { cause: String },
    Tls { cause: String },
    TimedOut,
    CutOff,
    LoginRefused,
    UnsupportedLogin { scheme: String },
    Busy { retry_in: Option<Duration> },
    Http { method: String, status: u16 },
    Redirect { reason: String },
    NotWebDav,
    TooLarge { what: String },
    WrongPassword,
    WeakPassword,
    MachineFileDamaged { name: String },
    MachineFileForeign { name: String },
    MachineFileTooNew { name: String },
    PhoneFileOff,
    PhoneFileMissing,
    WrongPhonePassword,
    PhoneFileDamaged,
    PhoneFileUnencrypted,
    PhoneFileHasBadLines,
    WeakPhonePassword,
    MachineFileWithheld { name: String },
});
const _: fn(&SyncError) -> bool = SyncError::is_wrong_password;

open_enum!(TokenError {
    Refused { problem: BadToken, throttled: bool },
    BadName,
    NameTaken,
    UnknownName,
    BadLifetime,
    TooMany,
    Hotp { label: String },
});
open_enum!(BadToken {
    Malformed,
    Unsigned,
    WrongAlgorithm,
    Tampered,
    Expired,
    Revoked,
    NotAnAccessToken,
    NotARefreshToken,
    Reused,
});

implement!([std::error::Error + Clone + Eq + Send + Sync] for
    Error, KeyringError, SyncError, TokenError, BadToken);
implement!([Copy] for BadToken);
serializable!(Error, KeyringError, SyncError, TokenError, BadToken);
