//! The task that syncs after an unlock, a change, or news in a local folder. While the vault is
//! locked or sync is off it has no timer and no watch.

use std::rc::Rc;

use flauth_common::{
    Error, Event,
    sync::{Remote, SyncError},
};
use tokio::time::sleep;

use super::or_never;
use crate::{
    service::{
        Daemon,
        sync::{Trigger, link, noting, sync},
    },
    sync::{plan::Goal, remote},
    system::{
        clock::{self, Uptime},
        folder_watch::FolderWatch,
    },
};

pub(crate) fn start(daemon: &Rc<Daemon>) {
    tokio::task::spawn_local(run(Rc::clone(daemon)));
}

async fn run(daemon: Rc<Daemon>) {
    let (runner, mut events) = (&daemon.sync, daemon.state().subscribe());
    let (mut watch, mut seen_edits): (Option<(String, FolderWatch)>, _) = (None, None);
    loop {
        let link = link(&daemon, |link| match &link.remote {
            Remote::Folder { path } => (link.edits, Some(path.clone())),
            Remote::WebDav { .. } => (link.edits, None),
        });
        let due = match &link {
            Ok((edits, folder)) => {
                let has_changes = runner.note_edits(*edits);
                let mut pace = runner.pace.borrow_mut();
                if seen_edits.replace(*edits) != Some(*edits) && has_changes {
                    pace.want(Uptime::now());
                }
                pace.due(has_changes, folder.is_none())
            }
            // The vault may have been replaced by one of which the notes do not know.
            Err(Error::Sync(SyncError::NotSetUp)) => {
                noting(&daemon, |journal| journal.replace(None));
                None
            }
            Err(Error::Sync(SyncError::StoppedByRekey)) => {
                noting(&daemon, |journal| journal.note_stop(clock::unix_seconds()));
                None
            }
            Err(_) => None,
        };
        let folder = link.ok().and_then(|(_, folder)| folder);
        watch.take_if(|(watched, _)| Some(&*watched) != folder.as_ref());
        if let Some(folder) = folder.filter(|_| watch.is_none())
            && let Some(started) = remote::watch(folder.clone(), runner.own_name()).await
        {
            watch = Some((folder, started));
            // Whatever changed before the watch began has to be fetched too.
            runner.pace.borrow_mut().want(Uptime::now());
            continue;
        }

        tokio::select! {
            biased;
            event = events.recv() => if matches!(event, Ok(Event::Unlocked) | Err(_)) {
                runner.pace.borrow_mut().want(Uptime::now());
            },
            () = runner.replan.notified() => {}
            () = or_never(watch.as_ref().map(|(_, watch)| watch.changed())) => {
                // It is made anew, as the change may have been to the folders themselves.
                watch = None;
                runner.pace.borrow_mut().want(Uptime::now());
            }
            () = or_never(due.map(|due| sleep(Uptime::now().until(due)))) => {
                // Its outcome is in the journal.
                let _ = sync(&daemon, Goal::Merge, Trigger::Automatic).await;
            }
        }
    }
}
