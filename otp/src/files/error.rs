//! Why a file cannot be read or written.

use super::{
    limits::{Limit, MAX_ROUNDS},
    unsupported::command_for,
};
use crate::AccountError;

/// Why a whole file cannot be read.
///
/// No variant holds text from the file, or a parser's message, which may quote a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum FileError {
    #[error("wrong password")]
    WrongPassword,
    #[error("wrong password, or the file is not an andOTP backup and its format is not known")]
    WrongPasswordOrFormat,
    #[error("the file is empty")]
    Empty,
    #[error(
        "the format is not recognised: it is no known app's export, QR picture or list of \
         otpauth:// URIs; `flauthctl import --help` names the apps"
    )]
    UnknownFormat,
    #[error("{}{}", .0, command_for(.0))]
    Unsupported(&'static str),
    #[error("the file is damaged: {0}; export it again")]
    Damaged(&'static str),
    #[error("the file is damaged: its `{0}` is missing or malformed; export it again")]
    BadField(&'static str),
    #[error(
        "the {language} is broken or cut short at line {line}, column {column}; export it again"
    )]
    Syntax { language: &'static str, line: usize, column: usize },
    #[error("{0}")]
    Beyond(Limit),
    #[error("opening the file needs {mebibytes} MiB of memory; close other programs and try again")]
    OutOfMemory { mebibytes: u32 },
    #[error(
        "no QR code could be read in the picture; take a sharp, straight one that shows the whole \
         code"
    )]
    NoQrCode,
    #[error(
        "the picture's QR code holds no otpauth:// URI; on the set-up page, choose another \
         authenticator app"
    )]
    ForeignQrCode,
    #[error(transparent)]
    NoAccount(AccountError),
    #[error(
        "this is {0}, which cannot be imported; copy its otpauth:// URIs into a text file, one a \
         line, or give each key to `flauthctl add`"
    )]
    OtherExport(&'static str),
    #[error(
        "wrong password, or the database needs its key file or a YubiKey. One with a YubiKey must \
         be exported as XML from KeePassXC; a key file is given with --key-file"
    )]
    WrongPasswordOrKeyFile,
    #[error(
        "this is Steam Desktop Authenticator's index, which holds no secret; import the .maFile \
         files beside it"
    )]
    SteamManifest,
    #[error(
        "this is base64, perhaps an encrypted Steam .maFile, which opens only with the \
         manifest.json that lists it; put that beside it"
    )]
    NeedsSteamManifest,
}

impl FileError {
    /// Whether another password might open the file.
    pub fn is_wrong_password(self) -> bool {
        matches!(
            self,
            Self::WrongPassword | Self::WrongPasswordOrFormat | Self::WrongPasswordOrKeyFile
        )
    }

    /// Finds out whether there is room for work by a library that would abort without it.
    pub(crate) fn unless_room_for(bytes: u64) -> Result<(), Self> {
        let mut room = Vec::<u8>::new();
        let reserved = room.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
        // Otherwise the allocation is optimised away, and always succeeds.
        std::hint::black_box(&room);
        reserved.map_err(|_| Self::OutOfMemory { mebibytes: (bytes >> 20).max(1) as u32 })
    }

    pub(crate) const ENDS_EARLY: Self = Self::Damaged("it is cut short");
    pub(crate) const CUT_SHORT: Self = Self::Damaged("its encrypted data has the wrong length");
    pub(crate) const ALTERED: Self =
        Self::Damaged("the password is right, but the data was changed or cut short");
    pub(crate) const NEWER_VERSION: Self = Self::Unsupported(
        "the file's version or cipher is not known; export it without encryption instead",
    );
}

/// Why a backup cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum WriteError {
    #[error("the system gave no random numbers; try again")]
    NoRandomness,
    #[error("the iterations must be from 1 to {MAX_ROUNDS}")]
    BadIterations,
    #[error("the accounts are too large for one backup")]
    TooLarge,
    #[error("the backup does not read back: {0}")]
    Unreadable(FileError),
    #[error("the backup reads back as other accounts than were written")]
    Differs,
    #[error("there is too little memory to encrypt the backup; close other programs and try again")]
    OutOfMemory,
}
