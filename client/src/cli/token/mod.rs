//! `token`.

mod relay;
mod renewal;
mod source;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use flauth_otp::SecretText;
use flauth_proto::{
    Request, Role,
    token::{Grant, Issued, NewGrant, TokenRequest},
};
use serde_json::json;

use self::source::{STANDARD_INPUT, Tokens};
use super::{Failure, Input, Session, output};
use crate::{system::files, text};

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
    /// Trade a refresh token for a new pair; each works once
    ///
    /// It comes from --token-file, FLAUTH_REFRESH_TOKEN or standard input.
    #[command(after_help = "Example:\n  flauthctl token refresh --token-file ci.token --in-place")]
    Refresh {
        /// Print JSON
        #[arg(long)]
        json: bool,
        /// Write the new pair over --token-file; workers that share the file take turns
        #[arg(long, conflicts_with = "json")]
        in_place: bool,
    },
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

/// The access token from `--token-file` or `FLAUTH_TOKEN`.
pub(super) fn find(file: Option<&Path>) -> Result<Option<SecretText>, Failure> {
    Ok(Tokens::find(file, "FLAUTH_TOKEN")?.map(|tokens| tokens.access()))
}

impl Command {
    pub(crate) fn run(self, input: Input, token_file: Option<&Path>) -> Result<(), Failure> {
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
                let create = |credential| {
                    Request::Token(TokenRequest::Create { credential, grant: grant.clone() })
                };
                print_issued(&session.with_proof(create)?, json).inspect_err(|_| {
                    // Nobody has the token, and it would keep its name from the next attempt.
                    let revoke = TokenRequest::Revoke { name: grant.name.clone() };
                    let _ = session.call_once::<()>(&Request::Token(revoke));
                })
            }
            Self::Refresh { in_place: true, .. } => {
                let path = token_file.filter(|path| *path != STANDARD_INPUT).ok_or_else(|| {
                    Failure::usage("--in-place needs the file. Name it with --token-file")
                })?;
                let until = renewal::renew(path, |token| refresh(token, input))?.grant.expires_at;
                output::say(format_args!("Renewed. The token works until {}.", text::date(until)));
                Ok(())
            }
            Self::Refresh { json, .. } => {
                let tokens = Tokens::find(token_file, "FLAUTH_REFRESH_TOKEN")?
                    .map_or_else(|| Tokens::from_standard_input("Refresh token: "), Ok)?;
                print_issued(&refresh(tokens.refresh(), input)?, json).map_err(|failure| {
                    Failure::other(format!(
                        "{failure}, and the refresh token is spent. Revoke the token and create \
                         it again"
                    ))
                })
            }
            Self::Serve { folder } => relay::serve(&folder),
            Self::List { json } => print_grants(
                &Session::open(input)?
                    .call_once::<Vec<Grant>>(&Request::Token(TokenRequest::List))?,
                json,
            ),
            Self::Revoke { name } => {
                Session::open(input)?
                    .call_once::<()>(&Request::Token(TokenRequest::Revoke { name }))?;
                output::say("Revoked.");
                Ok(())
            }
        }
    }
}

fn refresh(token: SecretText, input: Input) -> Result<Issued, Failure> {
    Session::open_as(Role::Token(token), input)?.call_once(&Request::Token(TokenRequest::Refresh))
}

fn print_issued(
    Issued { token, refresh_token, grant }: &Issued,
    json: bool,
) -> Result<(), Failure> {
    let Grant { name, expires_at, renewable_until, .. } = grant;
    files::make_new_output_private();
    if json {
        return output::print_json(&json!({
            "name": name,
            "token": token,
            "refresh_token": refresh_token,
            "expires_at": expires_at,
            "renewable_until": renewable_until,
        }));
    }
    output::say(format_args!(
        "This token is shown only once. It works until {}.",
        text::date(*expires_at)
    ));
    if let Some(until) = renewable_until {
        output::say(format_args!(
            "The second line is its refresh token, good once until {}.",
            text::date(*until)
        ));
    }
    // In one write, so that `head -1` cannot make half of it fail.
    match refresh_token {
        Some(second) => output::print(format_args!("{}\n{}", token.expose(), second.expose())),
        None => output::print(token.expose()),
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
            text::date(grant.expires_at),
            grant.renewable_until.map(text::date).unwrap_or_default(),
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
