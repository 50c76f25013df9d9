//! What a client can ask.

use flauth_otp::{Account, SecretText};
use serde::{Deserialize, Serialize};

use crate::{
    AccountId, Credential, Method, MethodChange, ParamsEdit, Target, WhichCode,
    backup::BackupRequest,
    sync::{Change, SyncRequest},
    token::TokenRequest,
    tpm::TpmRequest,
};

/// Every request of every release. `docs/protocol.md` says what each one does.
///
/// A daemon refuses a field that it does not know, and never does half of what was asked. So a new
/// field has a default, and is left out while it has that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Request {
    Ping,
    Stop,
    Status,
    Subscribe,
    Diagnose,
    Foreground {
        active: bool,
    },
    Log {
        since: u64,
    },

    Init {
        method: Method,
    },
    Unlock {
        credential: Credential,
    },
    Lock,
    ChangeMethod {
        credential: Credential,
        change: MethodChange,
    },
    Rekey {
        credential: Credential,
    },
    RestoreVault,
    FindDeviceKey {
        may_ask: bool,
    },
    ProbeKeyring {
        may_ask: bool,
    },
    Tpm(TpmRequest),

    List {
        query: String,
    },
    Get {
        target: Target,
        which: WhichCode,
    },
    Preview {
        ids: Vec<AccountId>,
    },
    Add {
        accounts: Vec<Account>,
        dry_run: bool,
    },
    Edit {
        target: Target,
        edit: Edit,
    },
    Move {
        target: Target,
        position: u32,
    },
    Remove {
        target: Target,
    },
    ListTrash {
        query: String,
    },
    Restore {
        target: Target,
    },
    EmptyTrash {
        credential: Credential,
        ids: Vec<AccountId>,
    },
    Export {
        credential: Credential,
        target: Option<Target>,
    },

    Site {
        origin: String,
    },
    LinkSite {
        id: AccountId,
        origin: String,
    },
    UnlinkSite {
        id: AccountId,
        origin: String,
    },
    Fill {
        id: AccountId,
        origin: String,
    },

    Sync(SyncRequest),
    ChangeSync {
        credential: Credential,
        change: Change,
    },
    Backup(BackupRequest),
    /// Without a key, these two use the open vault's own.
    ReadBackups {
        files: Vec<serde_bytes::ByteBuf>,
        key: Option<SecretText>,
    },
    RestoreBackup {
        file: serde_bytes::ByteBuf,
        key: Option<SecretText>,
        dry_run: bool,
        /// Also moves to the trash what the file does not list.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        exact: bool,
    },
    Token(TokenRequest),
}

/// Changes to an account. What is `None` or empty stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Edit {
    pub issuer: Option<String>,
    pub name: Option<String>,
    pub groups: Option<Vec<String>>,
    pub note: Option<String>,
    pub favourite: Option<bool>,
    pub add_sites: Vec<String>,
    pub remove_sites: Vec<String>,
    pub params: Option<ParamsEdit>,
    /// An empty text takes the chosen icon away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub icon: Option<String>,
}
