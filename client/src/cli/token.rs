//! `token`, and where a command finds the token that it runs with.

use std::{
    env,
    fs::File,
    io::{self, Read},
    path::Path,
    time::Duration,
};

use flauth_otp::SecretText;
use flauth_proto::{
    Request, Role,
    token::{Grant, Issued, NewGrant, TokenRequest},
};
use serde_json::json;

use super::{Exit, Failure, Input, Session, output, prompt::Prompt};
use crate::text;

const MAX_FILE_BYTES: u64 = 64 * 1024;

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
    Refresh {
        /// Print JSON
        #[arg(long)]
        json: bool,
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
}

/// The access token from `--token-file` or `FLAUTH_TOKEN`.
pub(super) fn find(file: Option<&Path>) -> Result<Option<SecretText>, Failure> {
    Ok(from_file_or(file, "FLAUTH_TOKEN")?
        .map(|text| tokens(&text).next().unwrap_or_default().into()))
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
                print_issued(&session.with_proof(create)?, json)
            }
            Self::Refresh { json } => {
                let prompt = Prompt::for_standard_input();
                let text = match (from_file_or(token_file, "FLAUTH_REFRESH_TOKEN")?, prompt) {
                    (Some(text), _) => text,
                    (None, Some(prompt)) => prompt.secret("Refresh token: ")?,
                    (None, None) => {
                        read(io::stdin()).map_err(Failure::cannot("read standard input"))?
                    }
                };
                let token = tokens(&text).last().unwrap_or_default();
                let mut session = Session::open_as(Role::Token(token.into()), input)?;
                print_issued(&session.call_once(&Request::Token(TokenRequest::Refresh))?, json)
            }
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

fn from_file_or(file: Option<&Path>, variable: &str) -> Result<Option<SecretText>, Failure> {
    match (file, env::var_os(variable)) {
        (Some(path), _) => File::open(path)
            .and_then(read)
            .map(Some)
            .map_err(Failure::cannot(format_args!("read {}", path.display()))),
        // A script whose `token create` failed must not go on as the owner.
        (None, Some(value)) if value.is_empty() => Err(Failure::new(
            Exit::NotAllowed,
            format!("{variable} is set but empty. Give it a token, or unset it"),
        )),
        (None, value) => Ok(value.map(|value| value.to_string_lossy().as_ref().into())),
    }
}

fn read(source: impl Read) -> io::Result<SecretText> {
    io::read_to_string(source.take(MAX_FILE_BYTES)).map(SecretText::from)
}

/// One token, or a pair as it was printed: the access token, then the refresh token.
fn tokens(text: &SecretText) -> impl Iterator<Item = &str> {
    text.expose().trim_start_matches('\u{feff}').split_whitespace()
}

fn print_issued(
    Issued { token, refresh_token, grant }: &Issued,
    json: bool,
) -> Result<(), Failure> {
    let Grant { name, expires_at, renewable_until, .. } = grant;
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
    [Some(token), refresh_token.as_ref()]
        .into_iter()
        .flatten()
        .try_for_each(|token| output::print(token.expose()))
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
