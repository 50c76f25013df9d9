//! Setting backups up, writing them, and looking after their folder.

use std::{cell::RefCell, collections::HashMap, sync::Arc, time::Duration};

use flauth_common::{
    Credential, Error, Event,
    backup::{BackupError, BackupRequest, BackupStatus, Found, Reading},
};
use tokio::{
    sync::{Mutex, Notify},
    time::timeout,
};

use super::Daemon;
use crate::{
    audit::{Happening, Record},
    backup::{Backups, Job, Written, folder},
    system::{clock::Uptime, crypto::off_thread},
    vault::{BackupPlan, Contents, History, Inventory, Opener, read_backup},
};

/// For a folder that does not answer. Setup waits twice, and a client 120 s.
const PATIENCE: Duration = Duration::from_secs(45);
/// For a check that somebody waits for.
const CHECK_PATIENCE: Duration = Duration::from_secs(3);

/// What goes one at a time.
#[derive(Default)]
pub(super) struct Turns {
    waiting: Mutex<()>,
    /// Notified whenever that turn is taken for a write.
    begun: Notify,
    folders: RefCell<HashMap<String, Arc<Mutex<()>>>>,
    /// A file sets the cost of its passphrase.
    pub(super) opening: Mutex<()>,
}

impl Turns {
    fn of_folder(&self, folder: &str) -> Arc<Mutex<()>> {
        Arc::clone(self.folders.borrow_mut().entry(folder.to_owned()).or_default())
    }
}

impl Daemon {
    pub(super) async fn manage_backups(
        &self,
        request: BackupRequest,
    ) -> Result<Option<BackupStatus>, Error> {
        let mut found = None;
        match request {
            BackupRequest::Status => self.state().catch_up_backups(),
            BackupRequest::Setup { credential, folder } => self.set_up(credential, folder).await?,
            BackupRequest::Now => {
                let plan = self.state().vault()?.contents().backup.clone();
                let job = self.state().backup_job(plan.ok_or(BackupError::Off)?)?;
                self.state().backups.queue(job);
                self.write_waiting_backup().await?;
            }
            BackupRequest::Off => self.plan_backups(None)?,
            BackupRequest::Check => found = self.check_backups().await,
            BackupRequest::Dismiss => {
                self.state().vault()?;
                self.noting(Backups::dismiss)?;
            }
        }
        let state = self.state();
        let has_guessable_passphrase = state.has_guessable_passphrase();
        Ok(state.backups.status().map(|it| BackupStatus { found, has_guessable_passphrase, ..it }))
    }

    async fn set_up(&self, credential: Credential, path: String) -> Result<(), Error> {
        let mut proof = self.prove(credential).await?;
        let first = async {
            let (named, own) = (path.clone(), self.state().backups.vault_folder().to_owned());
            let plan = patiently(&path, off_thread(move || Ok(folder::prepare(named, &own)?)));
            let plan = plan.await?;
            let mut job = self.state().backup_job(plan.clone())?;
            job.place = plan;
            let job = Arc::new(job);
            Ok((self.write(&job).await?, job))
        };
        let (written, job) = proof.aside(first).await?;
        self.plan_backups(Some(job.plan.clone()))?;
        self.state().backups.note(&job, &Ok(written));
        Ok(())
    }

    fn plan_backups(&self, plan: Option<BackupPlan>) -> Result<(), Error> {
        let mut state = self.state();
        let contents = Contents { backup: plan, ..state.vault()?.contents().clone() };
        let detail = if contents.backup.is_some() { "setup" } else { "off" };
        state.save(contents, History::Keep)?;
        state.log(&Record::new(Happening::Backup).detail(detail));
        state.announce(Event::StatusChanged);
        Ok(())
    }

    /// It says how the newest backup stands, and takes only a few seconds for a folder that hangs.
    async fn check_backups(&self) -> Option<Found> {
        self.state().want_backups_checked();
        // The task in the background does the work, so that giving up on it cancels nothing.
        if timeout(CHECK_PATIENCE, self.await_due_backups()).await.is_err() {
            return Some(Found::Silent);
        }
        let (plan, name) = self.state().backups.last()?;
        let look = self.in_folder(&plan, move |plan| Ok(folder::look(plan, &name)));
        Some(timeout(CHECK_PATIENCE, look).await.ok().and_then(Result::ok).unwrap_or(Found::Silent))
    }

    async fn await_due_backups(&self) {
        loop {
            drop(self.backing_up.waiting.lock().await);
            if self.state().backups.due().is_none_or(|due| due > Uptime::now()) {
                return;
            }
            self.backing_up.begun.notified().await;
        }
    }

    /// Its outcome goes into the status too.
    pub(crate) async fn write_waiting_backup(&self) -> Result<(), Error> {
        let _turn = self.backing_up.waiting.lock().await;
        self.backing_up.begun.notify_waiters();
        let Some(job) = self.state().backups.waiting() else { return Ok(()) };
        let outcome = self.write(&job).await;
        self.noting(|backups| backups.note(&job, &outcome));
        if outcome?.is_some()
            && let Err(error) = self.review().await
        {
            tracing::debug!(%error, "the next unlock reviews the backups");
        }
        Ok(())
    }

    /// Thins the backups out, and notes those that are ahead. It needs the vault's key, which it
    /// takes for one file at a time, so a folder that hangs keeps none past a lock.
    async fn review(&self) -> Result<(), Error> {
        let Some(mut review) = self.state().backups.begin_review() else { return Ok(()) };
        let header = self.state().vault()?.header().clone();
        let (plan, inventory) =
            (review.plan.clone(), Arc::new(Inventory::of(self.state().vault()?)?));
        let names =
            self.in_folder(&plan, |plan| Ok(folder::list(plan).unwrap_or_default())).await?;
        let mut files = Vec::new();
        for name in review.choose(names) {
            let path = folder::path(&plan, &name);
            let read = self.in_folder(&plan, move |_| Ok(read_backup(&path)));
            let Some(bytes) = read.await? else { continue };
            let mut opener = Opener::by_vault_key(self.state().vault()?.key());
            let (id, inventory) = (header.id.clone(), Arc::clone(&inventory));
            let reading = off_thread(move || opener.read(bytes, Some(&id), Some(&inventory)));
            if let Reading::Sound(summary) = reading.await? {
                files.push((name, summary));
            }
        }
        if *self.state().vault()?.header() != header {
            return Err(Error::VaultChanged);
        }
        let verdict = review.judge(&files, &inventory);
        let needless = verdict.needless.clone();
        self.noting(|backups| backups.note_review(verdict));
        self.in_folder(&plan, move |plan| {
            needless.iter().for_each(|name| folder::remove(plan, name));
            Ok(())
        })
        .await
    }

    fn noting<T>(&self, note: impl FnOnce(&mut Backups) -> T) -> T {
        let mut state = self.state();
        let before = state.backups.status();
        let result = note(&mut state.backups);
        if state.backups.status() != before {
            state.announce(Event::StatusChanged);
        }
        result
    }

    async fn write(&self, job: &Arc<Job>) -> Result<Option<Written>, Error> {
        let running = Arc::clone(job);
        self.in_folder(&job.plan, move |_| Ok(running.run()?)).await
    }

    async fn in_folder<T: Send + 'static>(
        &self,
        plan: &BackupPlan,
        work: impl FnOnce(&BackupPlan) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (folder, plan) = (&plan.folder, plan.clone());
        patiently(folder, async {
            // The thread holds it, so that a folder that hangs ties up only one.
            let busy = self.backing_up.of_folder(folder).lock_owned().await;
            off_thread(move || {
                let _busy = busy;
                work(&plan)
            })
            .await
        })
        .await
    }
}

async fn patiently<T>(
    folder: &str,
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    timeout(PATIENCE, work).await.map_err(|_| BackupError::Unwritable {
        folder: folder.to_owned(),
        cause: "it does not answer".to_owned(),
    })?
}
