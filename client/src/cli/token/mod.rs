//! `token`.

mod issued;
mod relay;
mod renewal;
mod source;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_common::{
    Role,
    token::{Grant, NewGrant},
};

use self::{renewal::Refresh, source::Tokens};
use super::{Failure, Input, Session, output};
use crate::text;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Make a token that yields codes for some accounts while the vault stays locked
    #[command(
        after_help = "Examples:\n  flauthctl token create ci --account github --ttl 8h > ci.token\n  flauthctl get github --token-file ci.token"
    )]
    Create {
        /// What to call it; the name is stored in the clear
        name: String,
        /// The accounts, one query each
        #[arg(long, required = true, num_args = 1.., value_name = "QUERY")]
        account: Vec<String>,
        /// For how long the token works
        #[arg(long, default_value = "1h", value_parser = humantime::parse_duration)]
        ttl: Duration,
        /// Also print a refresh token, which renews it within this span, such as 30d
        #[arg(long, value_name = "SPAN", value_parser = humantime::parse_duration)]
        renewable: Option<Duration>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    Refresh(Refresh),
    /// List the tokens
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// End a token now
    Revoke {
        /// Its name
        name: String,
    },
    /// Listen on a socket that serves tokens alone, to share with a container or over SSH
    ///
    /// It runs until you end it. The far side sets FLAUTH_HOME to the folder with that socket.
    Serve {
        /// The folder to make flauthd.sock in
        folder: PathBuf,
    },
}

/// With the access token from `--token-file` or `FLAUTH_TOKEN`, or else as the owner.
pub(super) fn role(file: Option<&Path>) -> Result<Role, Failure> {
    let tokens = Tokens::find(file, "FLAUTH_TOKEN")?;
    Ok(tokens.map_or(Role::Owner, |tokens| Role::Token(tokens.access())))
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        match self {
            Self::Create { name, account, ttl, renewable, json } => {
                let session = &mut Session::open(input)?;
                // First, so that a locked vault does not ask for a finger and then for the PIN.
                session.prove()?;
                let accounts = account
                    .iter()
                    .map(|query| session.find(query))
                    .collect::<Result<Vec<_>, _>>()?;
                let labels: Vec<_> =
                    accounts.iter().map(|account| text::label(&account.details)).collect();
                output::say(format_args!("For {}.", labels.join(", ")));
                let grant = NewGrant {
                    name,
                    accounts: accounts.iter().map(|account| account.id).collect(),
                    ttl,
                    renewable,
                };
                let issued = session
                    .with_proof(|daemon, proof| daemon.create_token(proof, grant.clone()))?;
                // If nobody gets the token, it must not keep its name from the next attempt.
                issued::print(&issued, json, output::date_to_say)
                    .inspect_err(|_| drop(session.daemon().revoke_token(grant.name)))
            }
            Self::Refresh(command) => command.run(None),
            Self::Serve { folder } => relay::serve(&folder),
            Self::List { json } => {
                print_grants(&Session::open(input)?.daemon().list_tokens()?, json)
            }
            Self::Revoke { name } => {
                Session::open(input)?.daemon().revoke_token(name)?;
                output::say("Revoked.");
                Ok(())
            }
        }
    }
}

fn print_grants(grants: &[Grant], json: bool) -> Result<(), Failure> {
    if json {
        return output::print_json(&grants);
    }
    if grants.is_empty() {
        output::say("No tokens. `flauthctl token create` makes one.");
    }
    let row = |grant: &Grant| {
        [
            grant.name.clone(),
            output::date(grant.expires_at),
            grant.renewable_until.map(output::date).unwrap_or_default(),
            grant
                .accounts
                .as_ref()
                .map_or_else(|| "(unlock to see)".to_owned(), |labels| labels.join(", ")),
        ]
    };
    output::print_table(
        ["NAME", "EXPIRES", "RENEWABLE UNTIL", "ACCOUNTS"],
        &grants.iter().map(row).collect::<Vec<_>>(),
    )
}
