//! The requests, replies and events of `flauth-proto`.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    num::ParseIntError,
    str::FromStr,
    time::Duration,
};

use flauth_otp::{Account, AccountError, Algorithm, Details, Kind, Params, SecretText};
use flauth_proto::{
    AccountId, AccountInfo, AddOutcome, Code, Credential, Diagnosis, Edit, Error, Event, FromReply,
    Generation, KeyringError, Method, MethodChange, Methods, NewKeys, ParamsEdit, Preview, Reply,
    Request, Site, State, Status, Target, Unlocked, Validity, WhichCode,
    log::{Log, LogEntry},
    sync::{self, Phone, PhoneFile, Remote, Report, SyncError, SyncReply, SyncRequest, SyncStatus},
    token::{Grant, Issued, NewGrant, TokenRequest},
};

use super::pins::{closed_enum, closed_struct, implement, open_enum, serializable};

const _: fn(u64) -> AccountId = AccountId;
const _: fn(AccountId) -> u64 = |id| id.0;
implement!([FromStr<Err = ParseIntError> + TryFrom<String, Error = ParseIntError>] for AccountId);
implement!([Display + Hash + Ord] for AccountId);
implement!([From<AccountId>] for String);

// Requests.

closed_enum!(Request {
    Stop,
    Status,
    Subscribe,
    Diagnose,
    Init { method: Method },
    Unlock { credential: Credential },
    Lock,
    ChangeMethod { credential: Credential, change: MethodChange },
    Rekey { credential: Credential },
    RestoreVault,
    Foreground { active: bool },
    List { query: String },
    Get { target: Target, which: WhichCode },
    Preview { ids: Vec<AccountId> },
    Add { accounts: Vec<Account>, dry_run: bool },
    Edit { target: Target, edit: Edit },
    Move { target: Target, position: u32 },
    Remove { target: Target },
    ListTrash { query: String },
    Restore { target: Target },
    EmptyTrash { credential: Credential, ids: Vec<AccountId> },
    Export { credential: Credential, target: Option<Target> },
    Site { origin: String },
    LinkSite { id: AccountId, origin: String },
    Fill { id: AccountId, origin: String },
    Sync(SyncRequest),
    Token(TokenRequest),
    Log { since: u64 },
});

closed_enum!(Credential { Typed(SecretText), Recovery(SecretText), Device, Fingerprint });
closed_enum!(Method { Pin(SecretText), Passphrase(SecretText), NoPin });
const _: fn(&Method) -> Result<(), Error> = Method::check;
closed_enum!(MethodChange {
    Set(Method),
    AddPassphrase(SecretText),
    RemovePassphrase,
    EnableFingerprint,
    DisableFingerprint,
});
closed_enum!(Target { Query(String), Id(AccountId) });
closed_enum!(WhichCode { Current, Next, Fresh });
closed_struct!(Edit {
    issuer: Option<String>,
    name: Option<String>,
    groups: Option<Vec<String>>,
    note: Option<String>,
    favourite: Option<bool>,
    add_sites: Vec<String>,
    remove_sites: Vec<String>,
    params: Option<ParamsEdit>,
});
closed_struct!(ParamsEdit {
    credential: Credential,
    kind: Option<Kind>,
    algorithm: Option<Algorithm>,
    digits: Option<u8>,
});

// Replies and events.

/// Each payload also converts to and from a `Reply`.
macro_rules! replies {
    ($($variant:ident($payload:ty),)*) => {
        open_enum!(Reply { $($variant($payload)),* });
        $(const _: fn(Reply) -> Option<$payload> = <$payload as FromReply>::from_reply;
        implement!([From<$payload>] for Reply);)*
    };
}

replies! {
    Done(()),
    Status(Status),
    Diagnosis(Diagnosis),
    NewKeys(NewKeys),
    Unlocked(Unlocked),
    Methods(Methods),
    Generation(Generation),
    Account(AccountInfo),
    Accounts(Vec<AccountInfo>),
    Code(Code),
    Previews(Vec<Preview>),
    Added(Vec<AddOutcome>),
    Exported(Vec<Account>),
    Site(Site),
    Sync(SyncReply),
    Issued(Issued),
    Grants(Vec<Grant>),
    Log(Log),
}

/// An outsider may implement `FromReply`, so the trait can gain no required item.
struct AnyReply;

impl FromReply for AnyReply {
    fn from_reply(_: Reply) -> Option<Self> {
        Some(Self)
    }
}
const _: fn(Reply) -> Option<AnyReply> = AnyReply::from_reply;

open_enum!(Event { Locked, Unlocked, AccountsChanged, StatusChanged });

closed_enum!(State { Uninitialized, Locked, Unlocked, LockedOut });
closed_struct!(Methods { pin: bool, passphrase: bool, no_pin: bool, fingerprint: bool });
const _: fn(Methods) -> &'static str = Methods::noun;
closed_struct!(Status {
    state: State,
    pid: u32,
    methods: Methods,
    attempts_left: u32,
    locks_in: Option<Duration>,
    retry_in: Option<Duration>,
    clear_clipboard_after: Duration,
    warnings: Vec<String>,
});
closed_struct!(Diagnosis {
    keyring: Result<(), KeyringError>,
    memory_locked: bool,
    outdated: bool,
    follows_session: bool,
    follows_screensaver: bool,
});
closed_struct!(NewKeys { recovery_key: SecretText, methods: Methods });
closed_struct!(Unlocked { failed_tries: u32 });
closed_struct!(Generation { number: u64, saved_at: u64 });
closed_struct!(AccountInfo { id: AccountId, details: Details, params: Params });
closed_struct!(Validity { from: u64, until: u64 });
closed_struct!(Code { account: AccountInfo, code: SecretText, validity: Option<Validity> });
closed_struct!(Preview {
    id: AccountId,
    current: SecretText,
    next: SecretText,
    validity: Validity
});
closed_enum!(AddOutcome {
    Added { id: AccountId, same_secret_as: Option<String> },
    Duplicate { id: AccountId, label: String },
    Refused(AccountError),
});
closed_struct!(Site { name: String, linked: Vec<AccountId>, previews: Vec<Preview> });

// The log.

closed_struct!(Log { entries: Vec<LogEntry>, labels: Vec<(AccountId, String)> });
closed_struct!(LogEntry {
    time: u64,
    event: String,
    detail: Option<String>,
    accounts: Vec<AccountId>,
    count: u32,
    program: Option<String>,
    origin: Option<String>,
    token: Option<String>,
});

// Sync.

closed_enum!(SyncRequest {
    Status,
    Setup {
        credential: Credential,
        remote: Box<Remote>,
        password: Option<SecretText>,
        phone: Option<Phone>,
    },
    Off,
    Now,
    Push { dropping: Vec<String> },
    Pull,
});
closed_enum!(Remote {
    WebDav {
        url: String,
        path: String,
        user: String,
        password: SecretText,
        certificates: Option<String>,
        allow_http: bool,
    },
    Folder { path: String },
});
closed_struct!(Phone { password: Option<SecretText>, write_if_weak: bool });
open_enum!(SyncReply {
    Done,
    Status(Option<SyncStatus>),
    PasswordNeeded { suggestion: Option<SecretText> },
    Report(Report),
    WouldDrop { labels: Vec<String> },
});
closed_struct!(Report {
    added: Vec<String>,
    updated: Vec<String>,
    removed: Vec<String>,
    sent: u32,
    phone_file: PhoneFile,
    not_revived: Vec<String>,
    clock_skew: Option<i64>,
    problems: Vec<SyncError>,
});
closed_enum!(PhoneFile { Untouched, Written { accounts: u32, left_out: Vec<String> }, ReadOnly });
closed_struct!(SyncStatus {
    remote: Option<String>,
    last_success: Option<u64>,
    remote_modified: Option<u64>,
    last_error: Option<(u64, String)>,
    unsent_since: Option<u64>,
    clock_skew: Option<i64>,
});
const _: fn(i64) -> String = sync::clock_warning;

// Tokens.

closed_enum!(TokenRequest {
    Create { credential: Credential, grant: NewGrant },
    Refresh,
    List,
    Revoke { name: String },
});
closed_struct!(NewGrant {
    name: String,
    accounts: Vec<AccountId>,
    ttl: Duration,
    renewable: Option<Duration>,
});
closed_struct!(Issued { token: SecretText, refresh_token: Option<SecretText>, grant: Grant });
closed_struct!(Grant {
    name: String,
    created_at: u64,
    expires_at: u64,
    renewable_until: Option<u64>,
    accounts: Option<Vec<String>>,
});

// Traits.

/// Every message has these traits.
macro_rules! messages {
    ($($type:ty),* $(,)?) => {
        implement!([Clone + Debug + Eq + Send + Sync] for $($type),*);
        serializable!($($type),*);
    };
}

messages! {
    AccountId, Request, Credential, Method, MethodChange, Target, WhichCode, Edit, ParamsEdit,
    Reply, Event, State, Methods, Status, Diagnosis, NewKeys, Unlocked, Generation, AccountInfo,
    Validity, Code, Preview, AddOutcome, Site, Log, LogEntry, SyncRequest, Remote, Phone, SyncReply,
    Report, PhoneFile, SyncStatus, TokenRequest, NewGrant, Issued, Grant,
}
implement!([Copy] for AccountId, WhichCode, Event, State, Methods, Unlocked, Generation, Validity);
implement!([Default] for Edit, Methods, Phone, Report, PhoneFile);
