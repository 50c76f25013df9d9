//! `flauthctl sync`.

mod change_password;
mod passwords;
mod rekey;
mod report;
mod setup;

use flauth_common::{
    State,
    sync::{Change, Report, SyncReply, SyncRequest},
};

pub(super) use self::rekey::advise_after_rekey;
use crate::{
    cli::{Failure, Input, Session, output, prompt},
    connection::ClientError,
    tasks::sync::{self, Step},
    text,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Sync with other machines and the phone app, through WebDAV or a folder
    ///
    /// Once set up, it also runs by itself after each change and unlock.
    #[command(after_help = "Examples:\n  \
        flauthctl sync setup https://cloud.example/remote.php/dav/files/ana --user ana --path flauth\n  \
        flauthctl sync setup ~/Sync/flauth\n  flauthctl sync\n  flauthctl sync status")]
    Sync {
        #[command(subcommand)]
        action: Option<Action>,
        /// Print the result as JSON
        #[arg(long, global = true)]
        json: bool,
    },
}

#[derive(clap::Subcommand)]
pub(crate) enum Action {
    Setup(setup::Setup),
    /// Change the sync password, or take the one that another machine has changed it to
    ///
    /// It asks for the PIN and the new password, and for the WebDAV password if the server refuses
    /// the stored one. Without a terminal, set FLAUTH_NEW_SYNC_PASSWORD, and FLAUTH_WEBDAV_PASSWORD
    /// if that has changed too.
    Password,
    /// Merge with the remote, and report what came and went (the default)
    Now,
    /// Replace the phone's file with the accounts that are here
    Push {
        /// Do not ask before dropping accounts that only the phone's file has
        #[arg(long, short)]
        yes: bool,
    },
    /// Add the accounts that are new in the phone's file, even if it is not encrypted
    Pull,
    /// Show the last success, when the remote last changed, and the last error
    Status,
    /// Forget the remote and its passwords. The accounts and the remote's files stay
    Off,
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let Self::Sync { action, json } = self;
        let session = &mut Session::open(input)?;
        let report = match action.unwrap_or(Action::Now) {
            Action::Setup(setup) => {
                setup.run(session)?;
                output::say("Sync is set up.");
                exchange(session, SyncRequest::Now)?
            }
            Action::Password => return change_password::run(session, json),
            Action::Now => exchange(session, SyncRequest::Now)?,
            Action::Pull => exchange(session, SyncRequest::Pull)?,
            Action::Push { yes } => push(session, yes)?,
            Action::Status => {
                return match sync::status(session.daemon())? {
                    None if is_locked(session)? => report::print_unknown(json),
                    status => report::print_status(status.as_ref(), json),
                };
            }
            Action::Off => {
                session.run(|daemon| daemon.sync(SyncRequest::Off))?;
                output::say("Sync is off. The accounts stay here, and the files on the remote.");
                return Ok(());
            }
        };
        report::print(report, json)
    }
}

fn is_locked(session: &mut Session) -> Result<bool, Failure> {
    Ok(matches!(session.status()?.state, State::Locked | State::LockedOut))
}

fn send(session: &mut Session, change: &Change) -> Result<Step, Failure> {
    Step::after(session.with_proof(|daemon, proof| daemon.change_sync(proof, change.clone())))
}

fn exchange(session: &mut Session, request: SyncRequest) -> Result<Report, Failure> {
    match session.run(|daemon| daemon.sync(request.clone()))? {
        SyncReply::Report(report) => Ok(report),
        _ => Err(unexpected()),
    }
}

/// The daemon asks again if the file has changed since the user agreed.
fn push(session: &mut Session, yes: bool) -> Result<Report, Failure> {
    let mut dropping = Vec::new();
    loop {
        let request = SyncRequest::Push { dropping };
        dropping = match session.run(|daemon| daemon.sync(request.clone()))? {
            SyncReply::Report(report) => return Ok(report),
            SyncReply::WouldDrop { labels } => labels,
            _ => return Err(unexpected()),
        };
        output::say("Only the phone's file has these (`flauthctl sync pull` takes accounts):");
        dropping.iter().for_each(|label| output::say(format_args!("  {}", text::named(label))));
        prompt::require_consent(yes, "Drop them from the file?")?;
    }
}

fn unexpected() -> Failure {
    ClientError::BadReply.into()
}
