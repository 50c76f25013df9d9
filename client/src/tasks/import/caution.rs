//! What the user should check after an import or a restore.

use flauth_common::AccountId;
use flauth_otp::import::{MissingParts, Warning};

use crate::text::counted;

/// Each message is for a terminal. The texts in it are safe to show.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Caution {
    #[error("{}", describe_gap(.0))]
    MissingParts(MissingParts),
    #[error("{file}: {warning}{}", match warning {
        Warning::GuessedEncoding(_) => ". If the names look wrong, use --encoding",
        _ => "",
    })]
    InFile { file: String, warning: Warning },
    #[error("{file} ({format}) holds no two-factor accounts")]
    NoAccounts { file: String, format: &'static str },
    #[error(
        "{account} is set to decimal codes, which Steam refuses. If it is Steam's, use `flauthctl \
         edit` with `--kind steam`"
    )]
    DecimalSteam { account: String },
    #[error("{account} has the same secret as {other}, with other parameters")]
    SameSecret { account: String, other: String },
    #[error(
        "{account} is further on in the file, so its next codes here may be used up. Run \
         `flauthctl edit {id} --counter {counter}`"
    )]
    CounterAhead { account: String, id: AccountId, counter: u64 },
    #[error(
        "the folder also holds {file}, of another vault or computer. To restore that, choose it by its name"
    )]
    OtherSeries { file: String },
    #[error(
        "the newest backup, {file}, {}. This is an older one, and may lack accounts",
        if *has_other_key { "has another key" } else { "cannot be read" }
    )]
    NewestPassedOver { file: String, has_other_key: bool },
    #[error("{file} holds {} that this backup lacks. Restore that file too", counted(*accounts, "account"))]
    HoldsMore { file: String, accounts: usize },
    #[error("{file} has counted further for a HOTP account. Restore that file too, to see how far")]
    CountsFurther { file: String },
    #[error("{file} has a later date than this backup, and may have other changes")]
    LaterPassedOver { file: String },
    #[error("{account} has a later note in the backup, which goes into its note here")]
    LaterNote { account: String },
    #[error("an older backup, {file}, cannot be read")]
    Unreadable { file: String },
}

fn describe_gap(MissingParts { numbers, count }: &MissingParts) -> String {
    let list = numbers.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
    let (parts, are, them) =
        if numbers.len() == 1 { ("part", "is", "it") } else { ("parts", "are", "them") };
    format!(
        "{parts} {list} of the {count} in this Google Authenticator transfer {are} missing. \
         Import {them} too, unless you already have"
    )
}
