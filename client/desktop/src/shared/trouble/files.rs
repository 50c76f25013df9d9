//! What is wrong with an account or a file, and what an import asks the user to check.

use flauth_client::{tasks::import::Caution, text};
use flauth_otp::{
    AccountError,
    import::{FileError, Reason},
};

use super::Trouble;

impl From<AccountError> for Trouble {
    fn from(error: AccountError) -> Self {
        let sentence = match error {
            AccountError::MissingSecret => tr!("The setup key is missing."),
            AccountError::NotBase32 { position } => &tr!(
                "Character {position} cannot be part of a setup key, which has only A–Z and 2–7. \
                 A 0, 1 or 8 is often an O, I or B.",
                position = position
            ),
            AccountError::StrayText => tr!("Other text seems to follow the key. Remove that."),
            AccountError::BadDigits => tr!("A code has 1 to 10 digits."),
            AccountError::BadPeriod | AccountError::BadCounter => tr!("Give a whole number."),
            AccountError::ForMicrosoftApp
            | AccountError::ForOktaApp
            | AccountError::ForVendorApp => {
                tr!("This code works only with the site's own app. On its set-up page, choose to \
                     use another authenticator app.")
            }
            other => &text::sentence(&other),
        };
        Self::new(sentence)
    }
}

impl From<FileError> for Trouble {
    fn from(error: FileError) -> Self {
        let sentence = match error {
            FileError::NoAccount(error) => return error.into(),
            FileError::WrongPassword => tr!("Wrong password."),
            FileError::WrongPasswordOrFormat => {
                tr!("Wrong password, or this is no export that Flauth knows.")
            }
            FileError::WrongPasswordOrKeyFile => tr!(
                "Wrong password or key file. A database that needs a YubiKey must be exported as \
                 XML from KeePassXC."
            ),
            FileError::Unsupported(cause) => return Self::plain(&cause),
            FileError::Empty => tr!("The file is empty."),
            FileError::UnknownFormat => {
                tr!("This is no export, QR picture or list of links that Flauth knows.")
            }
            FileError::NoQrCode => tr!("No QR code was found. All of it must show, and be sharp."),
            FileError::ForeignQrCode => tr!(
                "The QR code is not one for an authenticator. On the site's set-up page, choose to \
                 use another authenticator app."
            ),
            FileError::OtherExport(what) => &tr!(
                "This is {what}, which cannot be imported. Add each account by its setup key.",
                what = what
            ),
            other => return Self::plain(&other),
        };
        Self::new(sentence)
    }
}

impl From<Reason> for Trouble {
    fn from(reason: Reason) -> Self {
        match reason {
            Reason::Account(error) => error.into(),
            Reason::InACustomField => Self::new(tr!(
                "A custom field holds a link. If it is still in use, add it by itself."
            )),
            Reason::SecretWithoutUri => Self::new(tr!(
                "The row has a secret, but not its settings. Add it by its setup key."
            )),
            other => Self::plain(&other),
        }
    }
}

impl From<&Caution> for Trouble {
    fn from(caution: &Caution) -> Self {
        match caution {
            Caution::InFile { file, warning } => Self::plain(&format_args!("{file}: {warning}")),
            Caution::DecimalSteam { account } => Self::new(tr!(
                "{name} is set to decimal codes, which Steam refuses.",
                name = account
            )),
            Caution::CounterAhead { account, counter, .. } => Self::new(tr!(
                "{name} is further on in the file, so its next codes here may be used up. Set its counter to {counter}, under “How codes are made”.",
                name = account,
                counter = counter
            )),
            Caution::HoldsMore { file, accounts } => Self::new(tr!(
                "{file} holds {accounts} that this backup lacks. Restore that file too.",
                file = file,
                accounts = crate::words::accounts(*accounts)
            )),
            Caution::MissingParts(_)
            | Caution::LaterPassedOver { .. }
            | Caution::CountsFurther { .. }
            | Caution::LaterNote { .. }
            | Caution::Unreadable { .. }
            | Caution::NoAccounts { .. }
            | Caution::SameSecret { .. }
            | Caution::OtherSeries { .. }
            | Caution::NewestPassedOver { .. } => Self::plain(caution),
        }
    }
}
