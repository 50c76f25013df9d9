//! `edit`, `move`, `remove`, `restore` and `trash`.

use std::num::NonZeroU32;

use flauth_common::{AccountInfo, Edit, Error, ParamsEdit};

use super::{
    Exit, Failure, Input, Session, backup, list, output, params::ParamFlags,
    prompt::require_consent,
};
use crate::{connection::Connection, text};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Edit(Box<EditFlags>),
    /// Change an account's place in the order
    #[command(after_help = "Example:\n  flauthctl move github --to 1")]
    Move {
        /// The account
        #[arg(required = true)]
        query: Vec<String>,
        /// Its new place, from 1; any number past the end means last
        #[arg(long, value_name = "POSITION")]
        to: NonZeroU32,
    },
    /// Move an account to the trash
    #[command(visible_alias = "rm")]
    Remove {
        /// The account
        #[arg(required = true)]
        query: Vec<String>,
        /// Do not ask
        #[arg(long, short)]
        yes: bool,
    },
    /// Take an account out of the trash
    Restore {
        /// The account in the trash
        #[arg(required = true)]
        query: Vec<String>,
    },
    /// List or empty the trash
    Trash {
        #[command(subcommand)]
        action: Option<TrashAction>,
        /// Print the list as JSON
        #[arg(long, global = true)]
        json: bool,
    },
}

#[derive(Clone, Copy, clap::Subcommand)]
pub(crate) enum TrashAction {
    /// List the removed accounts (the default)
    List,
    /// Destroy the removed accounts for good; asks for the PIN again
    Empty {
        /// Do not ask whether you mean it
        #[arg(long, short)]
        yes: bool,
    },
}

/// Change an account
///
/// Changing how its codes are made asks for the PIN again.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  flauthctl edit github --favourite --group Work\n  flauthctl edit github --add-site github.com\n  flauthctl edit vpn --counter 42"
)]
pub(crate) struct EditFlags {
    /// The account
    #[arg(required = true)]
    query: Vec<String>,
    /// The service
    #[arg(long)]
    issuer: Option<String>,
    /// Your name at the service
    #[arg(long)]
    name: Option<String>,
    /// Replace its groups; repeat it for several, or give '' for none
    #[arg(long)]
    group: Option<Vec<String>>,
    /// Free text
    #[arg(long)]
    note: Option<String>,
    /// Show it in the window with this brand's icon, such as github; '' goes back to its issuer's
    #[arg(long, value_name = "BRAND")]
    icon: Option<String>,
    /// List it first in menus
    #[arg(long, alias = "favorite")]
    favourite: bool,
    /// Stop listing it first
    #[arg(long, alias = "no-favorite", conflicts_with = "favourite")]
    no_favourite: bool,
    /// Let the browser extension fill its code on this site
    #[arg(long, value_name = "SITE")]
    add_site: Vec<String>,
    /// Unlink it from this site
    #[arg(long, value_name = "SITE")]
    remove_site: Vec<String>,
    #[command(flatten)]
    params: ParamFlags,
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let session = &mut Session::open(input)?;
        match self {
            Self::Edit(flags) => flags.run(session),
            Self::Move { query, to } => {
                let moved = session.on_account(&query.join(" "), |session, target| {
                    session.run(|daemon| daemon.reorder(target.clone(), to.get() - 1))
                })?;
                report("Moved", &moved, "")
            }
            Self::Remove { query, yes } => {
                let account = session.find(&query.join(" "))?;
                session.hold_open()?;
                require_consent(
                    yes,
                    &format!("Move {} to the trash?", text::label(&account.details)),
                )?;
                let removed = session.run(|daemon| daemon.remove(account.id))?;
                report(
                    "Removed",
                    &removed,
                    &format!(" `flauthctl restore {}` brings it back.", account.id),
                )
            }
            Self::Restore { query } => {
                let restored = session.on_account(&query.join(" "), |session, target| {
                    session.run(|daemon| daemon.restore(target.clone())).map_err(in_trash)
                });
                report("Restored", &restored?, "")
            }
            Self::Trash { action, json } => {
                let trash = session.run(Connection::list_trash)?;
                if trash.is_empty() && !json {
                    output::say("The trash is empty.");
                }
                match action {
                    Some(TrashAction::Empty { .. }) if trash.is_empty() => Ok(()),
                    Some(TrashAction::Empty { yes }) => empty_trash(session, &trash, yes),
                    Some(TrashAction::List) | None => list::print(&trash, &[], json),
                }
            }
        }
    }
}

impl EditFlags {
    fn run(self, session: &mut Session) -> Result<(), Failure> {
        let edit = Edit {
            issuer: self.issuer,
            name: self.name,
            groups: self.group,
            note: self.note,
            favourite: (self.favourite || self.no_favourite).then_some(self.favourite),
            add_sites: self.add_site,
            remove_sites: self.remove_site,
            params: None,
            icon: self.icon,
        };
        let changes_params = self.params != ParamFlags::default();
        if edit == Edit::default() && !changes_params {
            return Err(Failure::usage("say what to change. See `flauthctl edit --help`"));
        }
        let account = session.find(&self.query.join(" "))?;
        let edited = if changes_params {
            self.params.apply(account.params)?;
            let (kind, ParamFlags { algorithm, digits, .. }) =
                (self.params.kind(account.params.kind)?, self.params);
            session.with_proof(|daemon, credential| {
                let params = Some(ParamsEdit { credential, kind, algorithm, digits });
                daemon.edit(account.id, Edit { params, ..edit.clone() })
            })?
        } else {
            session.run(|daemon| daemon.edit(account.id, edit.clone()))?
        };
        report("Changed", &edited, "")
    }
}

fn empty_trash(session: &mut Session, trash: &[AccountInfo], yes: bool) -> Result<(), Failure> {
    // A PIN piped to this very command is consent enough.
    if !yes && !session.input().is_piped() {
        list::brief(trash).iter().for_each(|line| output::say(format_args!("  {line}")));
        require_consent(
            false,
            &format!("Destroy {} for good?", text::counted(trash.len(), "account")),
        )?;
    }
    let ids = || trash.iter().map(|account| account.id).collect();
    let destroyed =
        session.with_proof(|daemon, credential| daemon.empty_trash(credential, ids()))?;
    output::say(format_args!("Destroyed {}.", text::counted(destroyed.len(), "account")));
    backup::remind(session, "keep what was destroyed");
    // They name the files that were set aside, which still hold what was destroyed.
    session.say_warnings()
}

fn in_trash(failure: Failure) -> Failure {
    match failure.daemon_error() {
        Some(Error::NoMatch) => {
            Failure::new(Exit::NoMatch, "nothing in the trash matches. `flauthctl trash` lists it")
        }
        _ => failure,
    }
}

fn report(verb: &str, account: &AccountInfo, more: &str) -> Result<(), Failure> {
    output::say(format_args!("{verb} {}.{more}", text::label(&account.details)));
    Ok(())
}
