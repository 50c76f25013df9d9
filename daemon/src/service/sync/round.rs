//! One sync. Its order is what keeps it safe:
//!
//! 1. Read the phone's file, and then the machines', so that whatever a machine put into the
//!    first is also known from the second.
//! 2. Merge, and save the vault.
//! 3. Write this machine's file, and last the phone's. Each is read back, so a server that hides
//!    files shows that before the phone's is touched.

use std::{sync::Arc, time::Duration};

use flauth_common::{
    Error,
    sync::{PhoneFile, Report, SyncError},
};

use crate::{
    service::Daemon,
    sync::{
        machines::Survey,
        merge::Holdings,
        phone::{self, Found, Passwords},
        plan::{Fetched, Goal, Plan, merged, plan_phone_file},
        remote::{self, File, Remote, Upload},
        set_aside,
    },
    system::{clock, crypto::off_thread},
    vault::{History, sync_data::Link},
};

/// How often a sync starts over because someone else wrote the phone's file meanwhile.
const MAX_PASSES: usize = 6;
const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(1);
/// With a clock this many seconds off, every code is another period's.
const MAX_CLOCK_SKEW: u64 = 30;

/// What a sync has done so far. It stays true if the sync fails later.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) report: Report,
    /// What a push would lose, and the user has not agreed to.
    pub(super) would_drop: Option<Vec<String>>,
    /// The vault's count of edits that this machine's file is known to hold.
    pub(super) sent_edits: Option<u64>,
    pub(super) remote_modified: Option<u64>,
    pub(super) requests: u32,
    /// How many share the remote.
    pub(super) machines: u32,
}

pub(super) async fn run(
    daemon: &Daemon,
    goal: &Goal,
    progress: &mut Progress,
) -> Result<(), Error> {
    let link = super::link(daemon, Link::clone)?;
    let remote = Remote::new(&link.remote, link.proxies.as_ref()).await?;
    Round { daemon, remote: &remote, goal, progress }.run().await
}

enum Pass {
    Done,
    Overtaken { pause: Duration },
}

struct Round<'a> {
    daemon: &'a Daemon,
    remote: &'a Remote,
    goal: &'a Goal,
    progress: &'a mut Progress,
}

/// A round that a lock or the time limit cuts short has made its requests too.
impl Drop for Round<'_> {
    fn drop(&mut self) {
        self.progress.requests = self.remote.requests();
    }
}

impl Round<'_> {
    async fn run(&mut self) -> Result<(), Error> {
        for _ in 0..MAX_PASSES {
            match self.pass().await? {
                Pass::Done => return Ok(()),
                Pass::Overtaken { pause } => remote::pause(pause).await,
            }
        }
        Err(SyncError::Busy { retry_in: None }.into())
    }

    async fn pass(&mut self) -> Result<Pass, Error> {
        self.progress.report.problems.clear();
        let fetched = Arc::new(self.fetch().await?);
        let (holdings, edits) = self.merge(&fetched).await?;
        if *self.goal != Goal::Pull {
            self.write_machine_files(&fetched, &holdings).await?;
            self.progress.sent_edits = Some(edits);
            self.daemon.sync.journal.update(|notes| notes.is_fresh = false);
            self.forget(|link| link.handover.take().is_some())?;
        }
        let goal = self.goal.clone();
        let source = Arc::clone(&fetched);
        let mut has_present_password =
            fetched.phone.as_ref().is_some_and(|found| !found.has_former_password);
        match off_thread(move || plan_phone_file(source.phone.as_ref(), &holdings, &goal)).await? {
            Plan::Leave(outcome) => self.progress.report.phone_file = outcome,
            Plan::Pulled { not_revived } => self.progress.report.not_revived = not_revived,
            Plan::Problem(problem) => self.progress.report.problems.push(problem),
            Plan::Ask(labels) => self.progress.would_drop = Some(labels),
            Plan::Write(outcome, file) => {
                let found = fetched.phone.as_ref().and_then(|found| found.bytes.as_ref());
                if let again @ Pass::Overtaken { .. } =
                    self.write_phone_file(found, file, outcome).await?
                {
                    return Ok(again);
                }
                has_present_password = true;
            }
        }
        if has_present_password {
            self.forget(|link| !std::mem::take(&mut link.former_phone_passwords).is_empty())?;
        }
        Ok(Pass::Done)
    }

    /// Only if the remote still has what was `found` there.
    async fn write_phone_file(
        &mut self,
        found: Option<&Vec<u8>>,
        file: String,
        outcome: PhoneFile,
    ) -> Result<Pass, Error> {
        let (journal, head) = (&self.daemon.sync.journal, phone::head(&file));
        if self.remote.read(File::Phone).await?.as_ref() != found {
            return Ok(Pass::Overtaken { pause: Duration::ZERO });
        }
        journal.update(|notes| {
            notes.unfinished_uploads.push(head.clone());
            notes.last_upload = Some(head.clone());
        });
        // None of it is there, and an empty file from now on may be the phone's.
        let left_nothing = || journal.update(|notes| drop(notes.unfinished_uploads.pop()));
        if let Err(error) = self.remote.write(File::Phone, file.as_bytes()).await {
            if matches!(error, Error::Sync(SyncError::Busy { .. })) {
                left_nothing();
            }
            let asked = remote::brief_pause(&error).ok_or(error)?;
            return Ok(Pass::Overtaken { pause: asked.max(PAUSE_AFTER_REFUSAL) });
        }
        match self.remote.read_back(File::Phone, file.as_bytes()).await? {
            Upload::Stored => {
                journal.update(|notes| notes.unfinished_uploads.clear());
                self.progress.remote_modified = Some(clock::unix_seconds());
                self.progress.report.phone_file = outcome;
                Ok(Pass::Done)
            }
            Upload::Differs(Some(there)) if phone::remains_of(&head, &there) => {
                Err(File::Phone.not_stored().into())
            }
            Upload::Differs(there) => {
                left_nothing();
                if there.is_none() || there.as_ref() == found {
                    return Err(File::Phone.not_stored().into());
                }
                Ok(Pass::Overtaken { pause: Duration::ZERO })
            }
        }
    }

    async fn fetch(&mut self) -> Result<Fetched, Error> {
        let Self { daemon, remote, .. } = *self;
        let (link, journal) = (super::link(daemon, Link::clone)?, &daemon.sync.journal);
        let found = match &link.phone {
            Some(phone) => {
                let passwords = Passwords::new(phone, &link.keys, &link.former_phone_passwords);
                Some(phone::fetch(remote, passwords, journal.uploads()).await?)
            }
            None if *self.goal == Goal::Merge => None,
            None => return Err(SyncError::PhoneFileOff.into()),
        };
        let has_phone_file = !matches!(found, None | Some(Ok(Found { bytes: None, .. })));
        let survey = self.survey(link, *self.goal == Goal::Pull && has_phone_file).await?;
        let found = match (found, self.goal) {
            (Some(Err(problem)), Goal::Merge) => {
                self.progress.report.problems.push(problem);
                None
            }
            (_, Goal::Pull) if !has_phone_file => return Err(SyncError::PhoneFileMissing.into()),
            (found, _) => found.transpose()?,
        };
        let copies = remote.conflict_copies().await?;
        journal.update(|notes| {
            notes.conflict_copies = copies;
            if let Some(Found { stump_of, .. }) = &found {
                notes.unfinished_uploads = Vec::from_iter(stump_of.clone());
            }
        });

        // Our own file may be about to be replaced. Any other may know of a removal or of
        // parameters that the phone's file would undo, so that file has to wait.
        let own_name = daemon.sync.own_name();
        let unread = survey
            .flawed
            .iter()
            .filter(|(name, flaw)| *name != own_name || !survey.may_replace_own(*flaw));
        let problems: Vec<_> = unread.map(|(name, flaw)| flaw.of_file(name)).collect();
        let phone = found.filter(|_| problems.is_empty());
        self.progress.report.problems.extend(problems);
        Ok(Fetched { survey, phone })
    }

    /// Reads the machines' files, and makes sure that this is the remote that was set up and that
    /// our password is still its own. With `only_takes`, any remote will do.
    async fn survey(&mut self, link: Link, only_takes: bool) -> Result<Survey, Error> {
        let Self { daemon, remote, .. } = *self;
        let listed = remote.machines().await?;
        self.progress.report.clock_skew =
            remote.clock_skew().filter(|skew| skew.unsigned_abs() > MAX_CLOCK_SKEW);
        // Only setup makes the folder. Without it, this may be the place of a drive that is away.
        let listed = listed.or(only_takes.then(Vec::new)).ok_or(SyncError::RemoteUnknown)?;
        self.progress.remote_modified = listed.iter().filter_map(|file| file.modified).max();
        self.progress.machines = listed.len().try_into().unwrap_or(u32::MAX);
        let own_name = daemon.sync.own_name();
        let survey = Survey::take(remote, &listed, &own_name, link.keys, link.handover).await?;
        if let Some(name) = survey.newer_file(&daemon.state().vault()?.contents().sync.salts) {
            return Err(SyncError::PasswordChanged { name: name.to_owned() }.into());
        }
        if survey.is_familiar || only_takes || daemon.sync.journal.is_fresh() {
            return Ok(survey);
        }
        // A file that cannot be read may be the one that we would know.
        let unread = survey.flawed.first().map(|(name, flaw)| flaw.of_file(name));
        Err(unread.unwrap_or(SyncError::RemoteUnknown).into())
    }

    /// Merges off the daemon's thread, and again if the vault changed meanwhile. It gives what was
    /// saved, and the count of edits in it.
    async fn merge(&mut self, fetched: &Arc<Fetched>) -> Result<(Arc<Holdings>, u64), Error> {
        loop {
            let (contents, generation) = {
                let state = self.daemon.state();
                let vault = state.vault()?;
                (vault.contents().clone(), vault.header().generation)
            };
            let (fetched, goal) = (Arc::clone(fetched), self.goal.clone());
            let mut report = self.progress.report.clone();
            let work = move || {
                Ok((
                    merged(contents, &fetched, &goal, clock::unix_milliseconds(), &mut report)?,
                    report,
                ))
            };
            let ((contents, holdings), report) = off_thread(work).await?;
            let mut state = self.daemon.state();
            if state.vault()?.header().generation == generation {
                let edits = contents.sync.link.as_ref().map_or(0, |link| link.edits);
                state.save(contents, History::Keep)?;
                self.progress.report = report;
                return Ok((Arc::new(holdings), edits));
            }
        }
    }

    /// This machine's, and then any that a change of the password has yet to reach.
    async fn write_machine_files(
        &mut self,
        fetched: &Arc<Fetched>,
        holdings: &Arc<Holdings>,
    ) -> Result<(), Error> {
        let (runner, survey) = (&self.daemon.sync, &fetched.survey);
        let own_name = runner.own_name();
        let mut flawed = survey.flawed.iter();
        if let Some((name, flaw)) =
            flawed.find(|(name, flaw)| *name == own_name && !survey.may_replace_own(*flaw))
        {
            return Err(flaw.of_file(name).into());
        }
        let (source, holdings) = (Arc::clone(fetched), Arc::clone(holdings));
        let vault_folder = runner.vault_folder.clone();
        let sealed = off_thread(move || {
            let (Survey { keys, own, merged, foreign_own, outdated, .. }, replica) =
                (&source.survey, holdings.published());
            foreign_own.iter().try_for_each(|file| set_aside::keep(&vault_folder, file))?;
            let current = own.filter(|_| outdated.is_empty());
            Ok(keys.seal(&replica, current)?.map(|file| (file, replica.news_for(merged))))
        });
        let Some((file, news)) = sealed.await? else { return Ok(()) };
        self.store(File::Machine(&own_name), &file).await?;
        let sent = &mut self.progress.report.sent;
        *sent = sent.saturating_add(news.try_into().unwrap_or(u32::MAX));
        // Ours has all that theirs had.
        for name in &survey.outdated {
            self.store(File::Machine(name), &file).await?;
        }
        Ok(())
    }

    async fn store(&mut self, file: File<'_>, content: &[u8]) -> Result<(), Error> {
        self.remote.write(file, content).await?;
        if let Upload::Differs(_) = self.remote.read_back(file, content).await? {
            return Err(file.not_stored().into());
        }
        self.progress.remote_modified = Some(clock::unix_seconds());
        Ok(())
    }

    /// Drops former passwords, from the kept generations too. `take` says whether there were any.
    fn forget(&self, take: impl FnOnce(&mut Link) -> bool) -> Result<(), Error> {
        let mut state = self.daemon.state();
        let mut link = state.vault()?.contents().sync.running()?.clone();
        if !take(&mut link) {
            return Ok(());
        }
        let mut contents = state.vault()?.contents().clone();
        contents.sync.link = Some(link.into());
        state.save(contents, History::Purge)
    }
}
