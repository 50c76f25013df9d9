//! Backups that make themselves: when one is due, and how they have been going.
//!
//! A backup is sealed while the vault is open, at the latest as it locks, and written afterwards.
//! So no lock waits for the folder, and a drive that comes back needs no unlock.

pub(crate) mod folder;
mod review;
mod thinning;

use std::{
    path::{Path, PathBuf},
    rc::Rc,
    sync::Arc,
    time::Duration,
};

use flauth_common::{
    Error, Generation, Warning, Worded,
    backup::{Ahead, BackupError, BackupStatus, FileName, Found},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tokio::sync::Notify;

use self::{
    folder::Series,
    review::{Review, Settled, Verdict},
};
use crate::{
    system::{
        clock::{self, Uptime},
        crypto::Hex,
        machine,
        notes::NoteFile,
    },
    vault::{BackupPlan, Snapshot, Vault},
};

/// Changes come in bursts.
const DELAY: Duration = Duration::from_secs(3);
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_secs(15 * 60);
/// How often, at most, an unlock has the folder read again.
const CHECK_EVERY: Duration = Duration::from_secs(24 * 3600);

/// Kept outside the vault, so that trouble shows while that is locked.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Notes {
    plan: BackupPlan,
    last: Option<Written>,
    /// Release 0.1.0 would drop all the notes if it found a cause under its own name for this.
    #[serde(rename = "failure", alias = "last_error")]
    last_error: Option<Worded<Error>>,
    /// A change is in no backup yet.
    is_behind: bool,
    ahead: Vec<Ahead>,
    /// The paths of backups that are ahead, and of which the user wants no more warning.
    dismissed: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Written {
    at: u64,
    name: String,
    /// Of what it holds.
    mark: Hex,
    /// The plan with the drive that it went to, which differs once the folder has been moved.
    #[serde(default)]
    place: Option<BackupPlan>,
    /// Later backups of which the notes know nothing, as the home folder has gone back in time.
    #[serde(skip)]
    unread: Vec<String>,
}

impl Notes {
    fn place(&self) -> &BackupPlan {
        self.last.as_ref().and_then(|last| last.place.as_ref()).unwrap_or(&self.plan)
    }
}

/// A sealed backup on its way to the folder.
pub(crate) struct Job {
    pub(crate) plan: BackupPlan,
    /// The plan with the drive that the folder is expected on.
    pub(crate) place: BackupPlan,
    vault_folder: PathBuf,
    series: String,
    bytes: Vec<u8>,
    mark: Hex,
    /// An earlier one with the same contents, which will do unless it has been lost.
    twin: Option<Written>,
    last: Option<FileName>,
}

impl Job {
    /// Slow, and it may never return. `None` if there is nothing new, and the drive is away.
    pub(crate) fn run(&self) -> Result<Option<Written>, BackupError> {
        let series = Series { plan: &self.place, name: &self.series, last: self.last.as_ref() };
        let unread = series.unread_after_last();
        match self.twin.as_ref().map(|twin| folder::look(&self.place, &twin.name)) {
            Some(Found::Whole) => return Ok(self.twin.clone().map(|it| Written { unread, ..it })),
            Some(Found::Away | Found::Silent) => return Ok(None),
            Some(Found::Missing) | None => {}
        }
        let at = clock::unix_seconds();
        let name = series.write(&self.bytes, at)?;
        let place = Some(folder::locate(self.plan.folder.clone(), &self.vault_folder));
        Ok(Some(Written { at, name, mark: self.mark.clone(), place, unread }))
    }
}

pub(crate) struct Backups {
    vault_folder: PathBuf,
    /// There are notes exactly while backups are on.
    notes: NoteFile<Notes>,
    /// When to look at the open vault, which may differ from the newest backup.
    look_at: Option<Uptime>,
    /// With the time of its next try.
    waiting: Option<(Arc<Job>, Uptime)>,
    failures: u32,
    /// When the folder was last reviewed, unless a backup has been written since.
    checked_at: Option<Uptime>,
    settled: Settled,
    /// The save of the vault that was last followed.
    followed: Option<Generation>,
    replan: Rc<Notify>,
}

impl Backups {
    pub(crate) fn load(vault_folder: &Path) -> Self {
        Self {
            vault_folder: vault_folder.to_owned(),
            notes: NoteFile::load(vault_folder.join("backup.json")),
            look_at: None,
            waiting: None,
            failures: 0,
            checked_at: None,
            settled: Settled::new(),
            followed: None,
            replan: Rc::default(),
        }
    }

    pub(crate) fn vault_folder(&self) -> &Path {
        &self.vault_folder
    }

    /// For before a save that a backup has to follow, so that no crash hides the gap.
    pub(crate) fn expect_change(&mut self) {
        if self.notes.read(|_| ()).is_some() {
            self.notes.update(|notes| notes.is_behind = true);
            self.look_at.get_or_insert(Uptime::now() + DELAY);
        }
    }

    /// For after every unlock.
    pub(crate) fn resume(&mut self, vault: &Vault) {
        if self.followed != Some(vault.header().generation) {
            self.forget_reviews();
        }
        self.follow(vault);
    }

    /// For a vault with a new key, or one that may have gone back to an earlier state.
    pub(crate) fn forget_reviews(&mut self) {
        (self.settled, self.checked_at) = (Settled::new(), None);
    }

    /// Has the folder read again, whether or not anything has changed: now, or at the next unlock.
    pub(crate) fn want_check(&mut self, open: Option<&Vault>) {
        self.checked_at = None;
        self.waiting.iter_mut().for_each(|(_, at)| *at = Uptime::now());
        self.replan.notify_one();
        if let Some(vault) = open.filter(|_| self.waiting.is_none() || self.look_at.is_some()) {
            self.look_at = Some(Uptime::now());
            self.catch_up(vault);
        }
    }

    /// For after every save.
    pub(crate) fn follow(&mut self, vault: &Vault) {
        self.followed = Some(vault.header().generation);
        let Some(plan) = &vault.contents().backup else {
            (self.look_at, self.waiting) = (None, None);
            return self.notes.replace(None);
        };
        if self.notes.read(|notes| notes.plan == *plan) != Some(true) {
            self.waiting = None;
            self.notes.replace(Some(Notes { plan: plan.clone(), ..Notes::default() }));
        }
        self.look_at.get_or_insert(Uptime::now() + DELAY);
        self.replan.notify_one();
    }

    /// Seals a backup if the vault may have changed since the last.
    pub(crate) fn catch_up(&mut self, vault: &Vault) {
        let (Some(_), Some(plan)) = (self.look_at.take(), &vault.contents().backup) else { return };
        let (now, last) = (Uptime::now(), self.notes.read(|notes| notes.last.clone()).flatten());
        let sealed = vault.snapshot().and_then(|snapshot| {
            let has_change = self.waiting.as_ref().is_some_and(|(job, _)| job.twin.is_none());
            let twin = last.filter(|last| last.mark == snapshot.mark && !has_change);
            self.notes.update(|notes| notes.is_behind = twin.is_none());
            if twin.is_some() && self.checked_at.is_some_and(|at| now < at + CHECK_EVERY) {
                return Ok(None);
            }
            Ok(Some(Job { twin, ..self.job(plan.clone(), snapshot)? }))
        });
        match sealed {
            Ok(None) => {}
            Ok(Some(job)) => self.queue(job),
            Err(error) => self.note_error(&error),
        }
    }

    pub(crate) fn job(&self, plan: BackupPlan, snapshot: Snapshot) -> Result<Job, Error> {
        // A copy of the vault, here or elsewhere, must not thin out the original's backups.
        let installation = Sha256::new_with_prefix(&snapshot.vault_id().0)
            .chain_update(machine::machine_and_user())
            .chain_update(self.vault_folder.as_os_str().as_encoded_bytes());
        let series = Hex(installation.finalize()[..4].to_vec()).to_string();
        let last = self.last().and_then(|(_, name)| FileName::parse(&name));
        let place = self.notes.read(|notes| notes.place().clone()).unwrap_or_else(|| plan.clone());
        Ok(Job {
            plan,
            place,
            vault_folder: self.vault_folder.clone(),
            series,
            bytes: snapshot.seal()?,
            mark: snapshot.mark,
            twin: None,
            last,
        })
    }

    pub(crate) fn queue(&mut self, job: Job) {
        (self.look_at, self.waiting) = (None, Some((Arc::new(job), Uptime::now())));
        self.replan.notify_one();
    }

    pub(crate) fn waiting(&self) -> Option<Arc<Job>> {
        self.waiting.as_ref().map(|(job, _)| Arc::clone(job))
    }

    /// When there is next something to do.
    pub(crate) fn due(&self) -> Option<Uptime> {
        self.look_at.into_iter().chain(self.waiting.as_ref().map(|(_, at)| *at)).min()
    }

    /// Notified when [`Self::due`] may have come nearer.
    pub(crate) fn replan(&self) -> Rc<Notify> {
        Rc::clone(&self.replan)
    }

    pub(crate) fn note(&mut self, job: &Arc<Job>, outcome: &Result<Option<Written>, Error>) {
        if self.notes.read(|notes| notes.plan == job.plan) != Some(true) {
            return;
        }
        let was_waiting = self.waiting.take_if(|(waiting, _)| Arc::ptr_eq(waiting, job));
        match outcome {
            Ok(None) => {}
            Ok(Some(written)) => {
                (self.failures, self.checked_at) = (0, None);
                let has_more = self.look_at.is_some() || self.waiting.is_some();
                self.notes.update(|notes| {
                    (notes.last, notes.last_error) = (Some(written.clone()), None);
                    notes.is_behind &= has_more;
                    for path in written.unread.iter().filter(|it| !notes.dismissed.contains(it)) {
                        notes.ahead.retain(|known| known.path != *path);
                        notes.ahead.push(Ahead { path: path.clone(), accounts: None });
                    }
                });
            }
            Err(error) => {
                let pause = FIRST_RETRY.saturating_mul(2_u32.saturating_pow(self.failures));
                (self.failures, self.checked_at) = (self.failures.saturating_add(1), None);
                if let Some((job, _)) = was_waiting {
                    self.waiting = Some((job, Uptime::now() + pause.min(LONGEST_RETRY)));
                }
                self.note_error(error);
            }
        }
    }

    /// The plan, and the name of the newest backup.
    pub(crate) fn last(&self) -> Option<(BackupPlan, String)> {
        self.notes.read(|notes| Some((notes.place().clone(), notes.last.clone()?.name)))?
    }

    /// For right after a backup was written or found whole. `None` if the vault may have moved on.
    pub(crate) fn begin_review(&self) -> Option<Review> {
        let is_current = self.due().is_none() && !self.notes.read(|notes| notes.is_behind)?;
        let (plan, last) = self.last().filter(|_| is_current)?;
        let (last, settled) = (FileName::parse(&last)?, self.settled.clone());
        let was_ahead = self.notes.read(|notes| notes.ahead.clone())?;
        Some(Review { plan, last, settled, surplus: Vec::new(), was_ahead })
    }

    pub(crate) fn note_review(&mut self, Verdict { mut ahead, settled, .. }: Verdict) {
        (self.settled, self.checked_at) = (settled, Some(Uptime::now()));
        self.notes.update(|notes| {
            ahead.retain(|file| !notes.dismissed.contains(&file.path));
            notes.ahead = ahead;
        });
    }

    pub(crate) fn dismiss(&mut self) -> Result<(), BackupError> {
        self.notes.read(|_| ()).ok_or(BackupError::Off)?;
        self.notes.update(|notes| notes.dismissed.extend(notes.ahead.drain(..).map(|it| it.path)));
        Ok(())
    }

    pub(crate) fn status(&self) -> Option<BackupStatus> {
        self.notes.read(|notes @ Notes { plan, last, last_error, is_behind, ahead, .. }| {
            BackupStatus {
                folder: plan.folder.clone(),
                shares_disk: notes.place().shares_disk,
                last: last.as_ref().map(|last| (last.at, last.name.clone())),
                is_behind: *is_behind || last_error.is_some(),
                last_error: last_error.clone(),
                ahead: ahead.clone(),
                ..BackupStatus::default()
            }
        })
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let BackupStatus { last_error, ahead, .. } = self.status().unwrap_or_default();
        let ahead = ahead.into_iter().map(Warning::BackupAhead);
        last_error.map(Warning::BackupFailed).into_iter().chain(ahead)
    }

    fn note_error(&self, error: &Error) {
        self.notes.update(|notes| notes.last_error = Some(error.clone().into()));
    }
}
