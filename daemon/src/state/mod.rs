//! Everything that changes while the daemon runs, and the transitions between locked and open.
//! Nothing here awaits, so each call is one indivisible step.

mod lock_record;
mod served_codes;
mod status;

use std::{path::PathBuf, rc::Rc};

use flauth_common::{Error, Event, Paths, Warning, log::Log};
use flauth_otp::{SecretText, backup::is_weak_password};
use tokio::sync::{Notify, broadcast};

use self::{lock_record::LockRecord, served_codes::ServedCodes};
use crate::{
    audit::{self, Audit, Happening, Record},
    backup::{Backups, Job},
    policy::{
        grace::{Grace, View},
        lockout::Lockout,
        settings::Config,
    },
    sync,
    system::{
        clock::{self, Now, Uptime},
        crypto::{self, Key, StoredKey},
        process,
    },
    tokens::{Grants, Throttle},
    vault::{BackupPlan, Contents, History, OnDisk, Slot, SlotKind, Store, Vault},
};

/// A subscriber that falls further behind than this is dropped.
const EVENT_BACKLOG: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockCause {
    Grace,
    Request,
    Lockout,
    ScreenLock,
    Suspend,
    FileChanged,
    Shutdown,
}

impl LockCause {
    fn record(self) -> Record {
        let record = Record::new(Happening::Lock);
        match self {
            Self::Grace => record.detail("grace").by_nobody(),
            Self::Request => record.detail("request"),
            Self::Lockout => record.detail("lockout"),
            Self::ScreenLock => record.detail("screen lock"),
            Self::Suspend => record.detail("suspend"),
            Self::FileChanged => record.detail("vault file changed").by_nobody(),
            Self::Shutdown => record.detail("shutdown"),
        }
    }
}

pub(crate) struct State {
    pub(crate) store: Store,
    pub(crate) lock_record: LockRecord,
    pub(crate) bad_tokens: Throttle,
    pub(crate) served: ServedCodes,
    pub(crate) backups: Backups,
    grants: Grants,
    audit: Audit,
    vault: Option<Vault>,
    /// Another file took the open vault's place, and nobody has unlocked since.
    was_replaced: bool,
    was_given_guessable: bool,
    grace: Grace,
    /// Counts deliberate locks, so that an unlock that was under way does not undo one.
    lock_epoch: u64,
    config_path: PathBuf,
    config: Config,
    config_warning: Option<Warning>,
    events: broadcast::Sender<Event>,
    deadlines_changed: Rc<Notify>,
}

impl State {
    pub(crate) fn new(paths: &Paths) -> Self {
        let lock_record = LockRecord::load(&paths.data, Uptime::now());
        let mut state = Self {
            store: Store::new(&paths.data),
            grants: Grants::load(&paths.data, Now::read()),
            bad_tokens: Throttle::default(),
            served: ServedCodes::load(&paths.data),
            backups: Backups::load(&paths.data),
            audit: Audit::new(&paths.data),
            vault: None,
            was_replaced: false,
            was_given_guessable: false,
            grace: Grace::default(),
            lock_epoch: 0,
            config_path: paths.config.clone(),
            config: Config { policy: *lock_record.policy(), ..Config::default() },
            config_warning: None,
            lock_record,
            events: broadcast::Sender::new(EVENT_BACKLOG),
            deadlines_changed: Rc::default(),
        };
        state.reload_config();
        state
    }

    /// Stricter settings apply at once. Looser ones wait for [`Self::owner_proved`].
    pub(crate) fn reload_config(&mut self) {
        let before = (self.config, self.config_warning.take());
        match Config::load(&self.config_path) {
            Ok(config) => self.config = config,
            Err(warning) => {
                tracing::warn!("{warning}");
                self.config_warning = Some(warning);
            }
        }
        self.lock_record
            .update(|record| record.policy = record.policy.strictest(self.config.policy));
        if before != (self.config, self.config_warning.clone()) {
            self.announce(Event::StatusChanged);
        }
    }

    /// Clears the wrong tries, and lets the whole of `config.toml` take effect. `untold` of
    /// them have yet to be reported to the owner.
    pub(crate) fn owner_proved(&mut self, untold: u32) {
        self.reload_config();
        let fresh =
            lock_record::Record { policy: self.config.policy, lockout: Lockout::cleared(untold) };
        self.lock_record.reset(fresh);
        self.announce(Event::StatusChanged);
    }

    /// The open vault, or the reason why there is none.
    pub(crate) fn vault(&self) -> Result<&Vault, Error> {
        self.vault.as_ref().ok_or_else(|| self.why_closed())
    }

    pub(crate) fn is_open(&self) -> bool {
        self.vault.is_some()
    }

    pub(crate) fn refuse_if_locked_out(&self) -> Result<(), Error> {
        self.lock_record.ensure_try_is_allowed(Uptime::now())
    }

    pub(crate) fn lock_epoch(&self) -> u64 {
        self.lock_epoch
    }

    pub(crate) fn unlock(&mut self, vault: Vault, by: SlotKind) {
        self.backups.resume(&vault);
        (self.vault, self.was_replaced) = (Some(vault), false);
        self.reread_grants();
        self.realign_grants();
        self.log(&Record::new(Happening::Unlock).detail(by.describe()));
        self.grace.moment(Uptime::now());
        tracing::info!("unlocked");
        self.announce(Event::Unlocked);
    }

    pub(crate) fn lock(&mut self, cause: LockCause) {
        if matches!(cause, LockCause::Request | LockCause::ScreenLock | LockCause::Suspend) {
            self.lock_epoch += 1;
        }
        self.catch_up_backups();
        if self.vault.take().is_some() {
            crypto::wipe_stack();
            process::release_freed_memory();
            tracing::info!(?cause, "locked");
            self.log(&cause.record());
            self.announce(Event::Locked);
        }
    }

    /// Memory must never disagree with the disk.
    pub(crate) fn lock_if_file_changed(&mut self) {
        if self.vault.as_ref().is_some_and(|vault| !self.store.holds(vault)) {
            self.lock(LockCause::FileChanged);
        }
    }

    /// Comes before each request, so that none is answered from files that have since been
    /// replaced or mended. A vault whose file is only out of reach goes on giving codes.
    pub(crate) fn look_at_files(&mut self) {
        if self.vault.as_ref().is_some_and(|vault| self.store.glance(vault) == OnDisk::Another) {
            self.was_replaced = true;
            self.lock(LockCause::FileChanged);
        }
        if self.lock_record.retry(Uptime::now()) {
            self.reload_config();
            self.announce(Event::StatusChanged);
        }
    }

    pub(crate) fn was_replaced(&self) -> bool {
        self.was_replaced
    }

    /// The grants, and the vault's contents if it is open.
    pub(crate) fn grants(&mut self) -> (&mut Grants, Option<&Contents>) {
        self.reread_grants();
        (&mut self.grants, self.vault.as_ref().map(Vault::contents))
    }

    /// Applies a change to a copy of the contents, and adopts it once it is durable.
    pub(crate) fn change<T>(
        &mut self,
        history: History,
        change: impl FnOnce(&mut Contents) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let old = self.vault()?.contents();
        let mut contents = old.clone();
        let result = change(&mut contents)?;
        sync::record_edits(old, &mut contents);
        self.save(contents, history)?;
        Ok(result)
    }

    /// Adopts new contents once they are durable. They do not count as an edit made here.
    pub(crate) fn save(&mut self, mut contents: Contents, history: History) -> Result<(), Error> {
        self.reread_grants();
        let old = self.vault()?.contents();
        if contents == *old && history == History::Keep {
            return Ok(());
        }
        let accounts_changed = (&contents.accounts, &contents.trash) != (&old.accounts, &old.trash);
        let records = audit::changes(old, &contents);
        contents.note_destroyed(old);
        self.grants.ensure_can_follow(old, &contents)?;
        self.grants.prune_keys(&mut contents.grants);
        contents.log_key = Some(contents.log_key.map_or_else(StoredKey::random, Ok)?);

        // The grants go first, so that no crash leaves a removed account with a token.
        self.grants.follow(&contents)?;
        if accounts_changed {
            self.backups.expect_change();
        }
        self.write(|store, vault| store.save(vault, contents, history))
            .inspect_err(|_| self.realign_grants())?;
        records.iter().for_each(|record| self.log(record));
        if accounts_changed {
            self.announce(Event::AccountsChanged);
        }
        // A new grant has a deadline.
        self.deadlines_changed.notify_one();
        Ok(())
    }

    pub(crate) fn replace_slots(
        &mut self,
        slots: Vec<Slot>,
        new_key: Option<Key>,
        new_passphrase: Option<&SecretText>,
    ) -> Result<(), Error> {
        let mut contents = self.vault()?.contents().clone();
        // A rekey keeps a passphrase only if that has just been given.
        let was_guessable = if new_key.is_some() {
            self.was_given_guessable
        } else {
            self.has_guessable_passphrase()
        };
        let has_passphrase = slots.iter().any(|slot| slot.kind == SlotKind::Passphrase);
        // Until a rekey, the older backups give away the key of the newer ones.
        let lingers = was_guessable && new_key.is_none() && contents.backup.is_some();
        contents.has_guessable_passphrase =
            lingers || has_passphrase && new_passphrase.map_or(was_guessable, is_weak_password);
        let detail = if new_key.is_some() { "rekey" } else { "method" };
        self.backups.expect_change();
        if new_key.is_some() {
            self.backups.forget_reviews();
        }
        self.write(|store, vault| store.replace_slots(vault, slots, new_key, contents))?;
        self.was_given_guessable = false;
        self.log(&Record::new(Happening::KeysChanged).detail(detail));
        self.announce(Event::StatusChanged);
        Ok(())
    }

    pub(crate) fn catch_up_backups(&mut self) {
        self.vault.iter().for_each(|vault| self.backups.catch_up(vault));
    }

    pub(crate) fn want_backups_checked(&mut self) {
        self.backups.want_check(self.vault.as_ref());
    }

    /// For when the passphrase has just been given. Release 0.1.0 stored no judgement of it.
    pub(crate) fn judge_passphrase(&mut self, passphrase: &SecretText) {
        self.was_given_guessable = is_weak_password(passphrase);
    }

    pub(crate) fn has_guessable_passphrase(&self) -> bool {
        let open = self.vault.as_ref().map(Vault::contents);
        open.is_some_and(|contents| self.was_given_guessable || contents.has_guessable_passphrase)
    }

    pub(crate) fn backup_job(&self, plan: BackupPlan) -> Result<Job, Error> {
        self.backups.job(plan, self.vault()?.snapshot()?)
    }

    pub(crate) fn log(&mut self, record: &Record) {
        self.audit.write(record);
    }

    pub(crate) fn read_log(&self, since: u64) -> Result<Log, Error> {
        self.audit.read(since, self.vault()?.contents())
    }

    /// A moment of foreground. It only postpones the lock, so the timer need not hear of it.
    pub(crate) fn moment(&mut self) {
        self.grace.moment(Uptime::now());
    }

    pub(crate) fn touch(&mut self, view: View) {
        self.grace.touch(view, Uptime::now());
    }

    pub(crate) fn leave(&mut self, view: View) {
        if self.grace.leave(view, Uptime::now(), self.lock_record.policy()) {
            self.deadlines_changed.notify_one();
        }
    }

    /// Acts on the deadlines that have passed, and gives the next one. Every request calls this
    /// too, so nothing depends on the timer being punctual.
    pub(crate) fn check_deadlines(&mut self, now: Uptime) -> Option<Uptime> {
        let lock_at = self.grace.deadline(self.lock_record.policy());
        if lock_at <= now {
            self.lock(LockCause::Grace);
        }
        if self.lock_record.update(|record| record.lockout.expire(now)) {
            self.announce(Event::StatusChanged);
        }
        let grant_ends = self.grants.expire(Now { wall: clock::unix_seconds(), uptime: now });
        [self.is_open().then_some(lock_at), self.lock_record.lockout().ends(), grant_ends]
            .into_iter()
            .flatten()
            .min()
    }

    /// Notified when a deadline may have come nearer.
    pub(crate) fn deadlines_changed(&self) -> Rc<Notify> {
        Rc::clone(&self.deadlines_changed)
    }

    pub(crate) fn subscribe(&self) -> broadcast::Receiver<Event> {
        self.events.subscribe()
    }

    pub(crate) fn announce(&self, event: Event) {
        // It fails only when nobody listens.
        let _ = self.events.send(event);
        self.deadlines_changed.notify_one();
    }

    fn reread_grants(&mut self) {
        if self.grants.reread(Now::read()) {
            self.realign_grants();
            self.announce(Event::StatusChanged);
        }
    }

    fn realign_grants(&mut self) {
        if let Some(vault) = &self.vault
            && let Err(error) = self.grants.follow(vault.contents())
        {
            tracing::warn!(%error, "cannot bring the grants in step with the vault");
        }
    }

    fn why_closed(&self) -> Error {
        let checked = self.store.header().and_then(|_| self.refuse_if_locked_out());
        checked.err().unwrap_or(Error::Locked)
    }

    fn write(
        &mut self,
        save: impl FnOnce(&Store, &mut Vault) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(vault) = &mut self.vault else { return Err(self.why_closed()) };
        let saved = save(&self.store, vault).inspect(|()| self.backups.follow(vault));
        saved.inspect_err(|_| self.lock_if_file_changed())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::system::crypto::Hex;

    #[test]
    fn a_request_after_an_hour_asleep_finds_the_vault_locked_without_any_timer() {
        let folder = tempfile::tempdir().unwrap();
        let mut state = State::new(&Paths::in_folder(folder.path()).unwrap());
        let vault = state.store.create(
            Hex::random().unwrap(),
            vec![],
            Key::random().unwrap(),
            Contents::default(),
        );
        let before = Uptime::now();
        state.unlock(vault.unwrap(), SlotKind::NoPin);
        state.check_deadlines(before + Duration::from_secs(29));
        assert!(state.is_open());
        state.check_deadlines(before + Duration::from_secs(3600));
        assert_eq!(state.vault().err(), Some(Error::Locked));
    }
}
