//! `list`, and how commands show accounts.

use std::collections::HashMap;

use flauth_common::{AccountId, AccountInfo, Error, Extras, Preview, Warning};
use flauth_otp::{Algorithm, Details, Kind, Params};
use serde::Serialize;

use super::{Failure, Session, output};
use crate::text;

/// List accounts
#[derive(clap::Args)]
#[command(
    visible_alias = "ls",
    after_help = "Examples:\n  flauthctl list\n  flauthctl list github --codes"
)]
pub(crate) struct List {
    /// Only the accounts that match best
    query: Vec<String>,
    /// Show the current codes, except for HOTP accounts
    #[arg(long)]
    codes: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let accounts = session.run(|daemon| daemon.list(&self.query.join(" ")))?;
        let mut previews: Vec<Preview> = Vec::new();
        if self.codes {
            session.hold_open()?;
            previews =
                session.run(|daemon| daemon.preview(accounts.iter().map(|it| it.id).collect()))?;
            // A token may not ask for the status.
            let status = session.is_owner().then(|| session.status()).transpose()?;
            let warnings = status.iter().flat_map(|status| status.known_warnings());
            output::warn(&Vec::from_iter(
                warnings.filter(|it| matches!(it, Warning::ClockBehind { .. })),
            ));
        }
        print(&accounts, &previews, self.json)?;
        if accounts.is_empty() && !self.json {
            output::say(match self.query[..] {
                [] => "No accounts yet. Add one with `flauthctl add`, or `flauthctl import FILE`."
                    .to_owned(),
                _ => text::sentence(&Error::NoMatch),
            });
        }
        Ok(())
    }
}

/// An account in `--json` output. Scripts depend on these fields.
#[derive(Serialize)]
pub(super) struct AccountJson<'a> {
    id: AccountId,
    #[serde(flatten)]
    details: &'a Details,
    #[serde(flatten)]
    extras: &'a Extras,
    kind: &'static str,
    algorithm: Algorithm,
    digits: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counter: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'a str>,
}

impl<'a> AccountJson<'a> {
    pub(super) fn new(AccountInfo { id, details, params, extras }: &'a AccountInfo) -> Self {
        Self {
            id: *id,
            details,
            extras,
            kind: params.kind.name(),
            algorithm: params.algorithm,
            digits: params.digits,
            period: params.kind.period(),
            counter: params.kind.counter(),
            code: None,
        }
    }
}

pub(super) fn print(
    accounts: &[AccountInfo],
    previews: &[Preview],
    json: bool,
) -> Result<(), Failure> {
    let previews: HashMap<_, _> = previews.iter().map(|preview| (preview.id, preview)).collect();
    let code =
        |account: &AccountInfo| previews.get(&account.id).map(|preview| preview.current.expose());
    if json {
        let entries = accounts
            .iter()
            .map(|account| AccountJson { code: code(account), ..AccountJson::new(account) });
        return output::print_json(&entries.collect::<Vec<_>>());
    }
    let row = |account: &AccountInfo| {
        let left = previews
            .get(&account.id)
            .map(|preview| format!("{} s", text::seconds_left(preview.validity)));
        [
            if account.details.favourite { "*" } else { "" }.to_owned(),
            account.details.issuer.clone(),
            account.details.name.clone(),
            code(account).unwrap_or_default().to_owned(),
            left.unwrap_or_default(),
            account.details.groups.join(", "),
            unusual(account.params),
            account.id.to_string(),
        ]
    };
    let header = ["", "ISSUER", "NAME", "CODE", "LEFT", "GROUP", "TYPE", "ID"];
    output::print_table(header, &accounts.iter().map(row).collect::<Vec<_>>())
}

/// One aligned line for each account, enough to tell them apart.
pub(super) fn brief(accounts: &[impl Clone + Into<AccountInfo>]) -> Vec<String> {
    let row = |AccountInfo { id, details, params, .. }| {
        [details.issuer, details.name, unusual(params), id.to_string()]
    };
    output::table(None, &accounts.iter().cloned().map(Into::into).map(row).collect::<Vec<_>>())
}

/// How the parameters differ from the common ones.
fn unusual(params: Params) -> String {
    let kind = match params.kind {
        Kind::Steam => return "Steam".to_owned(),
        Kind::Hotp { counter } => Some(format!("HOTP at {counter}")),
        Kind::Totp { period } => {
            (period != Params::DEFAULT_PERIOD).then(|| format!("every {period} s"))
        }
    };
    let algorithm =
        (params.algorithm != Algorithm::default()).then(|| params.algorithm.to_string());
    let digits = (params.digits != Params::DEFAULT_DIGITS)
        .then(|| text::counted(params.digits.into(), "digit"));
    [kind, algorithm, digits].into_iter().flatten().collect::<Vec<_>>().join(", ")
}
