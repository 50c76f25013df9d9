//! Making a backup.

mod destination;

pub use destination::Destination;
use flauth_otp::{
    Account, Details, SecretText,
    backup::{self, DEFAULT_ITERATIONS, MIN_PASSWORD_CHARS, OnPhone, WriteError},
};

use crate::text;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// For the Flauth phone app
    Flauth,
    /// Harder to crack, and keeps groups, notes and favourites
    Aegis,
}

impl Format {
    /// It is slow with a password.
    pub fn render(
        self,
        accounts: &[Account],
        password: Option<&SecretText>,
        iterations: Option<u32>,
    ) -> Result<SecretText, WriteError> {
        let iterations = iterations.unwrap_or(DEFAULT_ITERATIONS);
        Ok(match (self, password) {
            (Self::Flauth, Some(password)) => {
                backup::flauth(accounts, password, iterations)?.into()
            }
            (Self::Flauth, None) => backup::plain(accounts),
            (Self::Aegis, Some(password)) => backup::aegis(accounts, password)?.into(),
            (Self::Aegis, None) => backup::plain_aegis(accounts)?,
        })
    }

    /// What a backup of these accounts leaves out, or the phone would get wrong.
    pub fn losses(self, accounts: &[Account]) -> Vec<Loss> {
        let any = |has: fn(&Details) -> bool| accounts.iter().any(|account| has(&account.details));
        let mut losses = Vec::from_iter(any(|it| !it.sites.is_empty()).then_some(Loss::Sites));
        if self == Self::Aegis {
            return losses;
        }
        if any(|it| it.favourite || !it.groups.is_empty() || !it.note.is_empty()) {
            losses.push(Loss::Details);
        }
        let label = |index: usize| text::label(&accounts[index].details);
        for (index, fate) in backup::on_phone(accounts).into_iter().enumerate() {
            losses.push(match fate {
                OnPhone::Right => continue,
                OnPhone::Renamed => Loss::Renamed(label(index)),
                OnPhone::WrongCodes => Loss::WrongCodes(label(index)),
                OnPhone::Dropped => Loss::Dropped(label(index)),
                OnPhone::Shadowed(first) => Loss::Shadowed(label(index), label(first)),
            });
        }
        losses
    }
}

/// Each message is a sentence for a terminal.
#[derive(Debug, thiserror::Error)]
pub enum Loss {
    #[error("Linked sites are not part of a backup.")]
    Sites,
    #[error("Groups, notes and favourites are kept only with --format aegis.")]
    Details,
    #[error("Warning: the phone app would show {0} under another name (its issuer has a colon).")]
    Renamed(String),
    #[error(
        "Warning: the phone app would show wrong codes for {0} (it knows only SHA1, 6 digits and 30 s)."
    )]
    WrongCodes(String),
    #[error("Warning: the phone app would drop {0} (it knows no HOTP or Steam).")]
    Dropped(String),
    #[error("Warning: the phone app would drop {0} ({1} has the same secret).")]
    Shadowed(String, String),
}

pub fn check_length(password: &SecretText) -> Result<(), String> {
    let is_long_enough = password.expose().chars().count() >= MIN_PASSWORD_CHARS;
    is_long_enough.then_some(()).ok_or(format!("Use {MIN_PASSWORD_CHARS} characters or more"))
}
