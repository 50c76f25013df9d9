//! `add`.

use std::{
    io::{self, Read},
    path::PathBuf,
};

use flauth_common::{AddOutcome, Code, Target, WhichCode};
use flauth_otp::{Account, Details, SecretText};
use zeroize::Zeroizing;

use super::{Failure, Input, Session, codes, output, params::ParamFlags, prompt::Prompt};
use crate::{
    console::files,
    tasks::{
        self,
        import::{Leftover, Source},
    },
    text,
};

const MAX_INPUT_BYTES: u64 = 64 * 1024;

/// Add an account from its otpauth:// URI, QR code or secret
///
/// It shows the first code, and on a terminal the next, for the service to confirm.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  flauthctl add\n  flauthctl add --qr screenshot.png\n  flauthctl add - < uri.txt\n  flauthctl add - --issuer GitHub --name ana < secret.txt"
)]
pub(crate) struct Add {
    /// Read from standard input rather than asking
    #[arg(value_name = "-")]
    source: Option<String>,
    /// Read the QR code in a PNG, JPEG, WebP, GIF or BMP picture (`-` for standard input)
    #[arg(long, value_name = "FILE", conflicts_with = "source")]
    qr: Option<PathBuf>,
    /// The service
    #[arg(long)]
    issuer: Option<String>,
    /// Your name at the service
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    params: ParamFlags,
}

impl Add {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        if self.source.as_ref().is_some_and(|source| source != "-") {
            return Err(Failure::usage(
                "a secret in an argument shows in the process list and the shell's history. \
                 Run `flauthctl add` and paste it there, or pipe it to `flauthctl add -`",
            ));
        }
        let session = &mut Session::open(input)?;
        if let Some(path) = &self.qr {
            session.piped_pin()?;
            session.hold_open()?;
            let picture = Source::new(path)?;
            add(session, self.with_options(files::only_account(&picture)?)?)?;
            picture.advice(Leftover::Nothing).into_iter().for_each(output::say);
            return Ok(());
        }
        let account = match Prompt::for_standard_input() {
            Some(prompt) => {
                session.open_and_hold()?;
                self.ask(&prompt)?
            }
            None => {
                session.piped_pin()?;
                self.read()?
            }
        };
        add(session, account)
    }

    fn ask(&self, prompt: &Prompt) -> Result<Account, Failure> {
        loop {
            let typed = prompt.secret("Paste the otpauth:// URI or the secret key (hidden): ")?;
            if typed.expose().trim().is_empty() {
                return Err(Failure::cancelled());
            }
            match self.account(&typed) {
                Ok(mut account) if account.details.label().is_empty() => {
                    let issuer = prompt.line("Issuer (the service, such as GitHub): ")?;
                    account.details =
                        Details::named(&issuer, &prompt.line("Name (your login there): ")?);
                    return Ok(account);
                }
                Err(failure) if failure.exit() != super::Exit::Usage => {
                    output::say(text::sentence(&failure))
                }
                other => return other,
            }
        }
    }

    fn read(&self) -> Result<Account, Failure> {
        let mut text = Zeroizing::new(String::new());
        let read = io::stdin().take(MAX_INPUT_BYTES).read_to_string(&mut text);
        read.map_err(Failure::cannot("read standard input"))?;
        if text.trim().contains('\n') {
            return Err(Failure::other(
                "`add` takes one line. For a list of accounts, use `flauthctl import -`",
            ));
        }
        // Any word is base32, so a bare secret is believed only with a name for it.
        if !text.contains("://") && self.issuer.is_none() && self.name.is_none() {
            return Err(Failure::other(
                "expected an otpauth:// URI. For a bare secret, add --issuer or --name",
            ));
        }
        self.account(&text.as_str().into())
    }

    fn account(&self, typed: &SecretText) -> Result<Account, Failure> {
        self.with_options(tasks::add::parse(typed)?)
    }

    fn with_options(&self, account: Account) -> Result<Account, Failure> {
        let Account { details, params, secret } = account;
        let issuer = self.issuer.as_deref().unwrap_or(&details.issuer);
        let details = Details::named(issuer, self.name.as_deref().unwrap_or(&details.name));
        Ok(Account { details, params: self.params.apply(params)?, secret })
    }
}

fn add(session: &mut Session, account: Account) -> Result<(), Failure> {
    let (label, is_time_based) =
        (text::label(&account.details), account.params.kind.period().is_some());
    let is_decimal_steam = tasks::add::is_decimal_steam(&account.details, &account.params);
    let id = match session.run(|daemon| tasks::add::add(daemon, account.clone()))? {
        AddOutcome::Refused(error) => return Err(error.into()),
        AddOutcome::Duplicate { id, label } => {
            output::say(format_args!(
                "That is already in the vault as {}; nothing was added.",
                text::named(&label)
            ));
            id
        }
        AddOutcome::Added { id, same_secret_as } => {
            output::say(format_args!("Added {label}."));
            if is_decimal_steam {
                output::say(format_args!(
                    "Warning: Steam refuses decimal codes. If this is Steam's, run `flauthctl \
                     edit {id} --kind steam`."
                ));
            }
            if let Some(other) = same_secret_as {
                output::say(format_args!(
                    "Warning: {} has the same secret with other parameters.",
                    text::named(&other)
                ));
            }
            id
        }
    };
    if !is_time_based {
        output::say("It counts its codes (HOTP): each `flauthctl get` uses one up.");
        return Ok(());
    }
    let Code { code, validity, .. } =
        session.run(|daemon| daemon.get(Target::Id(id), WhichCode::Current))?;
    output::say(format_args!("Its code, valid for {} s:", validity.map_or(0, text::seconds_left)));
    output::print(code.expose())?;
    // This one may end as it is typed, and some services want two in a row.
    validity.into_iter().for_each(|validity| codes::say_next(session, id, validity));
    Ok(())
}
