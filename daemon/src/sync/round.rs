//! One sync. Its order is what keeps it safe:
//!
//! 1. Read the phone's file, and then the machines', so that whatever a machine put into the
//!    first is also known from the second.
//! 2. Merge, and save the vault.
//! 3. Write this machine's file, and last the phone's.

use std::{collections::HashSet, sync::Arc, time::Duration};

use flauth_proto::{
    Error,
    sync::{PhoneFile, Report, SyncError},
};

use super::{
    Stored,
    machine_file::Flaw,
    machines::Survey,
    merge::Holdings,
    now_in_milliseconds,
    phone::{self, Found},
    remote::{self, File, Remote},
};
use crate::{
    clock,
    crypto::off_thread,
    service::Daemon,
    vault::{Contents, History},
};

/// How often a sync starts over because someone else wrote the phone's file meanwhile.
const MAX_PASSES: usize = 6;
const PAUSE_AFTER_REFUSAL: Duration = Duration::from_secs(1);
/// With a clock this many seconds off, every code is another period's.
const MAX_CLOCK_SKEW: u64 = 30;

#[derive(Clone, PartialEq)]
pub(super) enum Goal {
    Merge,
    Pull,
    Push { dropping: Vec<String> },
}

/// What a sync has done so far. It stays true if the sync fails later.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) report: Report,
    /// What a push would lose, and the user has not agreed to.
    pub(super) would_drop: Option<Vec<String>>,
    /// The vault's count of edits that this machine's file is known to hold.
    pub(super) sent_edits: Option<u64>,
    pub(super) remote_modified: Option<u64>,
}

pub(super) async fn run(
    daemon: &Daemon,
    goal: &Goal,
    progress: &mut Progress,
) -> Result<(), Error> {
    let settings = super::link(daemon, |link| link.remote.clone())?;
    let remote = Remote::new(&settings).await?;
    let mut round = Round { daemon, remote: &remote, goal, progress };
    for _ in 0..MAX_PASSES {
        match round.pass().await? {
            Pass::Done => return Ok(()),
            Pass::Overtaken { pause } => remote::pause(pause).await,
        }
    }
    Err(SyncError::Busy { retry_in: None }.into())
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

/// What the remote holds.
struct Fetched {
    survey: Survey,
    /// `None` if the phone's file is to be left alone.
    phone: Option<Found>,
}

impl Round<'_> {
    async fn pass(&mut self) -> Result<Pass, Error> {
        self.progress.report.problems.clear();
        let fetched = Arc::new(self.fetch().await?);
        let (holdings, edits) = self.merge(&fetched).await?;
        if *self.goal != Goal::Pull {
            self.write_own_file(&fetched, &holdings).await?;
            self.progress.sent_edits = Some(edits);
        }
        let goal = self.goal.clone();
        let source = Arc::clone(&fetched);
        match off_thread(move || plan_phone_file(source.phone.as_ref(), &holdings, &goal)).await? {
            Plan::Leave(outcome) => self.progress.report.phone_file = outcome,
            Plan::Pulled { not_revived } => self.progress.report.not_revived = not_revived,
            Plan::Problem(problem) => self.progress.report.problems.push(problem),
            Plan::Ask(labels) => self.progress.would_drop = Some(labels),
            Plan::Write(outcome, file) => {
                let found = fetched.phone.as_ref().and_then(|found| found.bytes.as_ref());
                return self.write_phone_file(found, file, outcome).await;
            }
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
        let (journal, own_name) = (&self.daemon.sync.journal, self.daemon.sync.own_name());
        // A server that denies having our own file cannot be believed about the phone's.
        if found.is_none() && self.remote.read(File::Machine(&own_name)).await?.is_none() {
            return Err(Flaw::Withheld.of_file(&own_name).into());
        }
        if self.remote.read(File::Phone).await?.as_ref() != found {
            return Ok(Pass::Overtaken { pause: Duration::ZERO });
        }
        journal.update(|notes| notes.unfinished_uploads.push(phone::head(&file)));
        let Err(error) = self.write(File::Phone, file.into_bytes()).await else {
            journal.update(|notes| notes.unfinished_uploads.clear());
            self.progress.report.phone_file = outcome;
            return Ok(Pass::Done);
        };
        if matches!(error, Error::Sync(SyncError::Busy { .. })) {
            // Nothing was written, and an empty file there now may be the phone's.
            journal.update(|notes| drop(notes.unfinished_uploads.pop()));
        }
        let asked = remote::brief_pause(&error).ok_or(error)?;
        Ok(Pass::Overtaken { pause: asked.max(PAUSE_AFTER_REFUSAL) })
    }

    async fn fetch(&mut self) -> Result<Fetched, Error> {
        let Self { daemon, remote, .. } = *self;
        let (keys, phone) = super::link(daemon, |link| (link.keys.clone(), link.phone.clone()))?;
        let found = match &phone {
            Some(phone) => {
                let unfinished = daemon.sync.journal.unfinished_uploads();
                Some(phone::fetch(remote, phone, &keys.password, unfinished).await?)
            }
            None => None,
        };
        let found = match (found, self.goal) {
            (Some(Err(problem)), Goal::Merge) => {
                self.progress.report.problems.push(problem);
                None
            }
            (None, Goal::Pull | Goal::Push { .. }) => return Err(SyncError::PhoneFileOff.into()),
            (Some(Ok(Found { bytes: None, .. })), Goal::Pull) => {
                return Err(SyncError::PhoneFileMissing.into());
            }
            (found, _) => found.transpose()?,
        };
        if let Some(Found { stump_of, .. }) = &found {
            let heads = Vec::from_iter(stump_of.clone());
            daemon.sync.journal.update(|notes| notes.unfinished_uploads = heads);
        }

        let listed = remote.machines().await?;
        self.progress.report.clock_skew =
            remote.clock_skew().filter(|skew| skew.unsigned_abs() > MAX_CLOCK_SKEW);
        if listed.is_none() && *self.goal != Goal::Pull {
            remote.prepare().await?;
        }
        let (listed, own_name) = (listed.unwrap_or_default(), daemon.sync.own_name());
        self.progress.remote_modified = listed.iter().filter_map(|file| file.modified).max();
        let survey = Survey::take(remote, &listed, &own_name, keys).await?;

        // Our own damaged file is about to be mended. Any other may know of a removal or of
        // parameters that the phone's file would undo, so that file has to wait.
        let unread =
            survey.flawed.iter().filter(|(name, flaw)| (name, *flaw) != (&own_name, Flaw::Damaged));
        let problems: Vec<_> = unread.map(|(name, flaw)| flaw.of_file(name)).collect();
        let phone = found.filter(|_| problems.is_empty());
        self.progress.report.problems.extend(problems);
        Ok(Fetched { survey, phone })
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
            let work = move || Ok((merged(contents, &fetched, &goal, &mut report)?, report));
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

    async fn write_own_file(
        &mut self,
        fetched: &Arc<Fetched>,
        holdings: &Arc<Holdings>,
    ) -> Result<(), Error> {
        let own_name = self.daemon.sync.own_name();
        // A whole file that we cannot read may be newer than this vault.
        let mut flawed = fetched.survey.flawed.iter();
        if let Some((name, flaw)) =
            flawed.find(|(name, flaw)| *name == own_name && *flaw != Flaw::Damaged)
        {
            return Err(flaw.of_file(name).into());
        }
        let (fetched, holdings) = (Arc::clone(fetched), Arc::clone(holdings));
        let sealed = off_thread(move || {
            let (Survey { keys, own, merged, .. }, replica) =
                (&fetched.survey, holdings.published());
            Ok(keys.seal(&replica, *own)?.map(|file| (file, replica.news_for(merged))))
        });
        if let Some((file, news)) = sealed.await? {
            self.write(File::Machine(&own_name), file).await?;
            let sent = &mut self.progress.report.sent;
            *sent = sent.saturating_add(news.try_into().unwrap_or(u32::MAX));
        }
        Ok(())
    }

    async fn write(&mut self, file: File<'_>, content: Vec<u8>) -> Result<(), Error> {
        self.remote.write(file, content).await?;
        self.progress.remote_modified = Some(clock::unix_seconds());
        Ok(())
    }
}

/// The vault's next contents, and a copy of them to write the files from.
fn merged(
    mut contents: Contents,
    Fetched { survey, phone }: &Fetched,
    goal: &Goal,
    report: &mut Report,
) -> Result<(Contents, Holdings), Error> {
    let mut link = contents.sync.link.take().ok_or(SyncError::Superseded)?;
    let before = contents.accounts.clone();
    let mut holdings = Holdings { marks: std::mem::take(&mut contents.sync.marks), contents };
    holdings.merge(survey.merged.clone())?;
    let is_trusted = |found: &&Found| match goal {
        Goal::Merge => found.is_encrypted,
        Goal::Pull => true,
        Goal::Push { .. } => false,
    };
    if let Some(found) = phone.as_ref().filter(is_trusted)
        && holdings.take_from_phone(&found.accounts, now_in_milliseconds())?
        && *goal == Goal::Pull
    {
        // A pull uploads nothing, so an automatic sync has to follow it.
        link.edits = link.edits.wrapping_add(1);
    }
    holdings.report_changes(&before, report);

    let Holdings { mut contents, marks } = holdings.clone();
    link.keys = survey.keys.clone();
    contents.sync = Stored { link: Some(link), marks };
    Ok((contents, holdings))
}

/// What to do about the phone's file, once the vault has taken from it.
enum Plan {
    Leave(PhoneFile),
    Pulled { not_revived: Vec<String> },
    Problem(SyncError),
    Ask(Vec<String>),
    Write(PhoneFile, String),
}

fn plan_phone_file(found: Option<&Found>, holdings: &Holdings, goal: &Goal) -> Result<Plan, Error> {
    let Some(found) = found else { return Ok(Plan::Leave(PhoneFile::Untouched)) };
    let listed = &holdings.contents.accounts;
    if *goal == Goal::Pull {
        let here: HashSet<_> = listed.iter().map(|entry| &entry.account.secret).collect();
        let removed = found.accounts.iter().filter(|account| !here.contains(&account.secret));
        return Ok(Plan::Pulled { not_revived: removed.map(|a| a.details.label()).collect() });
    }
    let unheld = holdings.never_held(&found.accounts);
    let labels = unheld.iter().map(|account| account.details.label());
    let lost: Vec<_> = labels.chain(found.bad_lines.iter().cloned()).collect();
    let (outcome, file) = found.successor(listed, *goal != Goal::Merge)?;
    Ok(match (goal, file) {
        (Goal::Push { .. }, None) => return Err(SyncError::WeakPhonePassword.into()),
        (Goal::Push { dropping }, _) if !lost.is_empty() && lost != *dropping => Plan::Ask(lost),
        // An empty file may be one that the phone is still uploading.
        (Goal::Merge, _)
            if !found.is_encrypted && (!lost.is_empty() || found.accounts.is_empty()) =>
        {
            Plan::Problem(SyncError::PhoneFileUnencrypted)
        }
        (Goal::Merge, Some(_)) if !lost.is_empty() => {
            Plan::Problem(SyncError::PhoneFileHasBadLines)
        }
        (_, Some(file)) => Plan::Write(outcome, file),
        (_, None) => Plan::Leave(outcome),
    })
}
