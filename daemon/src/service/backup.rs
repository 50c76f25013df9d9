//! Setting backups up, writing them, and restoring from one.

use std::{cell::RefCell, collections::HashMap, sync::Arc, time::Duration};

use flauth_common::{
    Credential, Error, Event,
    backup::{BackupError, BackupRequest, BackupStatus, Restored},
};
use flauth_otp::SecretText;
use tokio::{sync::Mutex, time::timeout};

use super::Daemon;
use crate::{
    audit::{Happening, Record},
    backup::{Job, Written, folder},
    system::crypto::off_thread,
    vault::{BackupPlan, Contents, History, Saved},
};

/// For a folder that does not answer. Setup waits twice, and a client 120 s.
const PATIENCE: Duration = Duration::from_secs(45);

/// What goes one at a time.
#[derive(Default)]
pub(super) struct Turns {
    waiting: Mutex<()>,
    folders: RefCell<HashMap<String, Arc<Mutex<()>>>>,
    restoring: Mutex<()>,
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
        }
        Ok(self.state().backups.status())
    }

    async fn set_up(&self, credential: Credential, path: String) -> Result<(), Error> {
        let mut proof = self.prove(credential).await?;
        let first = async {
            let (named, own) = (path.clone(), self.state().backups.vault_folder().to_owned());
            let plan = patiently(&path, off_thread(move || Ok(folder::prepare(named, &own)?)));
            let plan = plan.await?;
            let job = Arc::new(self.state().backup_job(plan)?);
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

    /// Its outcome goes into the status too.
    pub(crate) async fn write_waiting_backup(&self) -> Result<(), Error> {
        let _turn = self.backing_up.waiting.lock().await;
        let Some(job) = self.state().backups.waiting() else { return Ok(()) };
        let outcome = self.write(&job).await;
        let mut state = self.state();
        let before = state.backups.status();
        state.backups.note(&job, &outcome);
        if state.backups.status() != before {
            state.announce(Event::StatusChanged);
        }
        outcome.map(drop)
    }

    async fn write(&self, job: &Arc<Job>) -> Result<Option<Written>, Error> {
        let (folder, job) = (&job.plan.folder, Arc::clone(job));
        patiently(folder, async {
            // The thread holds it, so that a folder that hangs ties up only one.
            let busy = self.backing_up.of_folder(folder).lock_owned().await;
            off_thread(move || {
                let _busy = busy;
                Ok(job.run()?)
            })
            .await
        })
        .await
    }

    pub(super) async fn restore_backup(
        &self,
        file: Vec<u8>,
        key: SecretText,
        dry_run: bool,
    ) -> Result<Restored, Error> {
        // A file sets the cost of its passphrase, so they are opened one at a time.
        let _turn = self.backing_up.restoring.lock().await;
        self.ensure_can_add()?;
        let saved = off_thread(move || Saved::open(file, key)).await?;
        self.add(dry_run, |contents| contents.take_in(saved))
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
