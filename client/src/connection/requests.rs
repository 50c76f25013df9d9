//! Each request as a method, with the type of its reply. Nothing outside `connection` builds one.

use flauth_common::{
    AccountId, AccountInfo, AddOutcome, Code, Credential, Diagnosis, Edit, Generation, Method,
    MethodChange, Methods, NewKeys, Preview, Request, Site, Status, Target, Unlocked, WhichCode,
    backup::{BackupRequest, BackupStatus, Reading, Restored},
    log::Log,
    sync::{Change, SyncReply, SyncRequest},
    token::{Grant, Issued, NewGrant, TokenRequest},
    tpm::{TpmRequest, TpmStatus},
};
use flauth_otp::{Account, SecretText};

use super::{ClientError, Connection};

macro_rules! requests {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $reply:ty = $request:expr;)*) => {
        impl Connection {
            $(pub fn $name(&mut self, $($argument: $kind),*) -> Result<$reply, ClientError> {
                self.call(&$request)
            })*
        }
    };
}

requests! {
    status() -> Status = Request::Status;
    diagnose() -> Diagnosis = Request::Diagnose;
    hold_open() -> () = Request::Foreground { active: true };
    log(since: u64) -> Log = Request::Log { since };

    init(method: Method) -> NewKeys = Request::Init { method };
    unlock(credential: Credential) -> Unlocked = Request::Unlock { credential };
    lock() -> () = Request::Lock;
    change_method(credential: Credential, change: MethodChange) -> Methods =
        Request::ChangeMethod { credential, change };
    rekey(credential: Credential) -> NewKeys = Request::Rekey { credential };
    restore_vault() -> Generation = Request::RestoreVault;
    find_device_key(may_ask: bool) -> () = Request::FindDeviceKey { may_ask };
    probe_keyring(may_ask: bool) -> () = Request::ProbeKeyring { may_ask };
    tpm_status(asks_chip: bool) -> TpmStatus = Request::Tpm(TpmRequest::Status { asks_chip });
    enable_tpm(credential: Credential) -> NewKeys = Request::Tpm(TpmRequest::Enable { credential });
    disable_tpm(credential: Credential, new_pin: Option<SecretText>) -> Methods =
        Request::Tpm(TpmRequest::Disable { credential, new_pin });

    list(query: &str) -> Vec<AccountInfo> = Request::List { query: query.to_owned() };
    get(target: Target, which: WhichCode) -> Code = Request::Get { target, which };
    preview(ids: Vec<AccountId>) -> Vec<Preview> = Request::Preview { ids };
    add(accounts: Vec<Account>, dry_run: bool) -> Vec<AddOutcome> = Request::Add { accounts, dry_run };
    edit(id: AccountId, edit: Edit) -> AccountInfo = Request::Edit { target: Target::Id(id), edit };
    reorder(target: Target, position: u32) -> AccountInfo = Request::Move { target, position };
    remove(id: AccountId) -> AccountInfo = Request::Remove { target: Target::Id(id) };
    list_trash() -> Vec<AccountInfo> = Request::ListTrash { query: String::new() };
    restore(target: Target) -> AccountInfo = Request::Restore { target };
    empty_trash(credential: Credential, ids: Vec<AccountId>) -> Vec<AccountInfo> =
        Request::EmptyTrash { credential, ids };
    export(credential: Credential, target: Option<Target>) -> Vec<Account> =
        Request::Export { credential, target };

    site(origin: String) -> Site = Request::Site { origin };
    link_site(id: AccountId, origin: String) -> AccountInfo = Request::LinkSite { id, origin };
    unlink_site(id: AccountId, origin: String) -> AccountInfo = Request::UnlinkSite { id, origin };
    fill(id: AccountId, origin: String) -> Code = Request::Fill { id, origin };

    sync(request: SyncRequest) -> SyncReply = Request::Sync(request);
    change_sync(credential: Credential, change: Change) -> SyncReply =
        Request::ChangeSync { credential, change };
    backup(request: BackupRequest) -> Option<BackupStatus> = Request::Backup(request);
    read_backups(files: Vec<Vec<u8>>, key: Option<SecretText>) -> Vec<Reading> =
        Request::ReadBackups { files: files.into_iter().map(Into::into).collect(), key };
    restore_backup(file: Vec<u8>, key: Option<SecretText>, dry_run: bool, exact: bool) -> Restored =
        Request::RestoreBackup { file: file.into(), key, dry_run, exact };

    create_token(credential: Credential, grant: NewGrant) -> Issued =
        Request::Token(TokenRequest::Create { credential, grant });
    refresh_token() -> Issued = Request::Token(TokenRequest::Refresh);
    list_tokens() -> Vec<Grant> = Request::Token(TokenRequest::List);
    revoke_token(name: String) -> () = Request::Token(TokenRequest::Revoke { name });
}
