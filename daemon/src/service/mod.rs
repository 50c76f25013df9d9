//! Carrying out requests.

mod accounts;
mod backup;
mod codes;
mod device_keys;
mod gate;
mod keys;
mod restore;
pub(crate) mod sync;
mod tokens;
mod tpm;

use std::cell::{RefCell, RefMut};

use flauth_common::{
    Diagnosis, Error, Paths, Reply, Request, Role, Status, Worded, tpm::TpmRequest,
};
use tokio::sync::Mutex;

use self::{device_keys::DeviceKeys, keys::Tpm};
use crate::{
    audit::{self, Happening, Record},
    policy::{
        access::{self, Presence},
        grace::View,
    },
    state::{LockCause, State},
    sync::Runner,
    system::{
        clock::{self, Uptime},
        crypto::Key,
        process, screen_lock,
    },
};

/// Who is at the other end of a connection.
pub(crate) struct Caller {
    pub(crate) role: Role,
    pub(crate) view: View,
    pub(crate) program: Option<String>,
}

/// What all the daemon's tasks share.
pub(crate) struct Daemon {
    state: RefCell<State>,
    /// Held while a credential is checked or the slots change, so those go one at a time.
    gate: Mutex<()>,
    device_keys: DeviceKeys,
    backing_up: backup::Turns,
    counters: tpm::Counters,
    pub(crate) desktop: screen_lock::Desktop,
    pub(crate) sync: Runner,
}

impl Daemon {
    pub(crate) fn new(paths: &Paths) -> Self {
        Self {
            state: RefCell::new(State::new(paths)),
            gate: Mutex::new(()),
            device_keys: DeviceKeys::new(paths),
            backing_up: backup::Turns::default(),
            counters: tpm::Counters::new(&paths.data),
            desktop: screen_lock::Desktop::default(),
            sync: Runner::new(paths),
        }
    }

    /// The state, with every deadline that has passed acted on. It must not be held across an await.
    pub(crate) fn state(&self) -> RefMut<'_, State> {
        let mut state = self.state.borrow_mut();
        state.check_deadlines(Uptime::now());
        state
    }

    pub(crate) async fn handle(&self, caller: &Caller, request: Request) -> Result<Reply, Error> {
        if access::check(&caller.role, &request)? == Presence::Foreground {
            self.state().moment();
        }
        self.state().look_at_files();
        let served = async {
            match &caller.role {
                Role::Token(token) => self.serve_token(token, request).await,
                Role::Owner | Role::Browser => self.serve(caller, request).await,
            }
        };
        audit::PROGRAM.scope(caller.program.clone(), served).await
    }

    async fn serve(&self, caller: &Caller, request: Request) -> Result<Reply, Error> {
        Ok(match request {
            Request::Ping => ().into(),
            // The server goes on with `Stop` and `Subscribe` once it has sent the reply.
            Request::Stop => done(|| self.state().lock(LockCause::Shutdown)),
            Request::Status | Request::Subscribe => self.status().into(),
            Request::Diagnose => self.diagnose().await.into(),
            Request::Init { method } => self.init(method).await?.into(),
            Request::Unlock { credential } => self.unlock(credential).await?.into(),
            Request::Lock => done(|| self.state().lock(LockCause::Request)),
            Request::ChangeMethod { credential, change } => {
                self.swept(self.change_method(credential, change, Tpm::Unchanged)).await?.into()
            }
            Request::Rekey { credential } => {
                self.swept(self.rekey(credential, Tpm::Unchanged)).await?.into()
            }
            Request::RestoreVault => self.restore_vault().await?.into(),
            Request::FindDeviceKey { may_ask } => self.check_keyring(may_ask).await?.into(),
            Request::ProbeKeyring { may_ask } => {
                self.device_keys.check(None, may_ask).await?.into()
            }
            Request::Tpm(TpmRequest::Status { asks_chip }) => {
                self.tpm_status(asks_chip).await?.into()
            }
            Request::Tpm(TpmRequest::Enable { credential }) => {
                self.swept(self.enable_tpm(credential)).await?.into()
            }
            Request::Tpm(TpmRequest::Disable { credential, new_pin }) => {
                self.swept(self.disable_tpm(credential, new_pin)).await?.into()
            }
            Request::Foreground { active: true } => done(|| self.state().touch(caller.view)),
            Request::Foreground { active: false } => done(|| self.state().leave(caller.view)),
            Request::List { query } => self.list(&query)?.into(),
            Request::Get { target, which } => {
                self.get(&target, which, Record::new(Happening::Code))?.into()
            }
            Request::Preview { ids } => self.preview(&ids)?.into(),
            Request::Add { accounts, dry_run } => {
                self.add(dry_run, |contents| contents.add(accounts, clock::unix_seconds()))?.into()
            }
            Request::Edit { target, edit } => self.edit(&target, edit).await?.into(),
            Request::Move { target, position } => self
                .change_one(&target, |contents, id| contents.reorder(id, position as usize))?
                .into(),
            Request::Remove { target } => {
                self.change_one(&target, |contents, id| contents.remove(id))?.into()
            }
            Request::ListTrash { query } => self.list_trash(&query)?.into(),
            Request::Restore { target } => self.restore(&target)?.into(),
            Request::EmptyTrash { credential, ids } => {
                self.empty_trash(credential, ids).await?.into()
            }
            Request::Export { credential, target } => self.export(credential, target).await?.into(),
            Request::Site { origin } => self.site(&origin)?.into(),
            Request::LinkSite { id, origin } => self.link_site(id, &origin)?.into(),
            Request::UnlinkSite { id, origin } => self.unlink_site(id, &origin)?.into(),
            Request::Fill { id, origin } => self.fill(id, &origin)?.into(),
            Request::Sync(request) => sync::handle(self, request).await?.into(),
            Request::ChangeSync { credential, change } => {
                sync::set_up(self, credential, change).await?.into()
            }
            Request::Backup(request) => self.manage_backups(request).await?.into(),
            Request::ReadBackups { files, key } => {
                let files = files.into_iter().map(|file| file.into_vec()).collect();
                self.read_backups(files, key).await?.into()
            }
            Request::RestoreBackup { file, key, dry_run, exact } => {
                self.restore_backup(file.into_vec(), key, dry_run, exact).await?.into()
            }
            Request::Token(request) => self.manage_tokens(request).await?,
            Request::Log { since } => self.state().read_log(since)?.into(),
        })
    }

    fn status(&self) -> Status {
        let mut status = self.state().status();
        self.counters.limit(&mut status);
        status.has_sync = Some(self.sync.is_on());
        status.warnings.splice(0..0, self.counters.warnings().map(Worded::from));
        let others = self.device_keys.warning().into_iter().chain(self.sync.warning());
        status.warnings.extend(others.map(Worded::from));
        status
    }

    async fn diagnose(&self) -> Diagnosis {
        Diagnosis {
            keyring: self.check_keyring(false).await,
            memory_locked: Key::pages_can_be_locked(),
            outdated: process::program_was_replaced(),
            follows_session: self.desktop.follows_session(),
            follows_screensaver: self.desktop.follows_screensaver(),
        }
    }
}

fn done(action: impl FnOnce()) -> Reply {
    action();
    Reply::Done(())
}
