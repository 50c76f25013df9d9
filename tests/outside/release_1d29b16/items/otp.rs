//! `flauth-otp`.

use std::{
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    str::FromStr,
};

use flauth_otp::{
    Account, AccountError, Algorithm, Details, Kind, MAX_ACCOUNTS, Params, Secret, SecretText,
    backup::{self, OnPhone, WriteError},
    import::{
        self, Body, Contents, Encoding, Encrypted, Entry, File, FileError, Limit, MissingParts,
        Part, Place, Reason, Skipped, Warning,
    },
    qr::{self, DrawError},
    search::Index,
    uri,
};

use super::pins::{closed_enum, closed_struct, implement, open_enum, open_struct, serializable};

// Accounts.

const _: usize = MAX_ACCOUNTS;

closed_struct!(Account { details: Details, params: Params, secret: Secret });
const _: fn(&Account) -> Result<(), AccountError> = Account::validate;
const _: fn(&Account, u64) -> Result<SecretText, AccountError> = Account::code_at;

closed_struct!(Details {
    issuer: String,
    name: String,
    groups: Vec<String>,
    note: String,
    favourite: bool,
    sites: Vec<String>,
});
const _: fn(&str, &str) -> Details = Details::named;
const _: fn(&Details) -> String = Details::label;

closed_struct!(Params { kind: Kind, algorithm: Algorithm, digits: u8 });
const _: u64 = Params::DEFAULT_PERIOD;
const _: u8 = Params::DEFAULT_DIGITS;
const _: Params = Params::STEAM;
const _: fn(Params) -> Result<(), AccountError> = Params::validate;
const _: fn(Params, Option<Kind>, Option<Algorithm>, Option<u8>) -> Params = Params::changed;
const _: fn(Params) -> Params = Params::without_counter;

closed_enum!(Algorithm { Sha1, Sha256, Sha512 });
implement!([FromStr<Err = AccountError> + Display] for Algorithm);

closed_enum!(Kind { Totp { period: u64 }, Hotp { counter: u64 }, Steam });
const _: fn(Kind) -> &'static str = Kind::name;
const _: fn(Kind) -> Option<u64> = Kind::period;
const _: fn(Kind) -> Option<u64> = Kind::counter;

const _: fn(&[u8]) -> Result<Secret, AccountError> = Secret::from_bytes;
const _: fn(&str) -> Result<Secret, AccountError> = Secret::from_base32;
const _: fn(&Secret) -> SecretText = Secret::to_base32;
const _: fn(&Secret) -> &[u8] = Secret::expose;

const _: fn(&SecretText) -> &str = SecretText::expose;
const _: fn(&SecretText) -> SecretText = SecretText::normalised;
const _: fn(&SecretText) -> bool = SecretText::is_digits;
implement!([From<String> + for<'a> From<&'a str>] for SecretText);

open_enum!(AccountError {
    NotAUri,
    UnsupportedKind,
    MissingSecret,
    NotBase32 { position: usize },
    SecretTooLong,
    UnsupportedAlgorithm,
    BadDigits,
    BadPeriod,
    BadCounter,
    ConflictingParameters,
    LabelTooLong,
    NoteTooLong,
    TooManyTags,
});

const _: fn(&str) -> Result<Account, AccountError> = uri::parse;
const _: fn(&Account) -> SecretText = uri::format;

// `Index::new` takes any iterator, so it is given two kinds.
const _: fn(Vec<(String, &Details)>) -> Index = |accounts| Index::new(accounts);
const _: fn(Option<(String, &Details)>) -> Index = |account| Index::new(account);
const _: fn(&Index, &str) -> Vec<usize> = Index::best;
const _: fn(&Index, &str) -> Vec<usize> = Index::ranked;

// Backups.

const _: u32 = backup::DEFAULT_ITERATIONS;
const _: u32 = backup::MAX_ITERATIONS;
const _: usize = backup::MIN_PASSWORD_CHARS;
type Written<T> = Result<T, WriteError>;
const _: fn(&[u8]) -> Result<Body, FileError> = backup::read_flauth;
const _: fn(&[Account]) -> SecretText = backup::plain;
const _: fn(&[Account], &SecretText, u32) -> Written<String> = backup::flauth;
const _: fn(&[Account], &SecretText) -> Written<String> = backup::aegis;
const _: fn(&[Account]) -> Written<SecretText> = backup::plain_aegis;
#[expect(clippy::type_complexity, reason = "the whole signature is the point")]
const _: fn(&[u8], Option<&SecretText>, &[Account]) -> Written<()> = backup::verify;
const _: fn(&SecretText) -> bool = backup::is_weak_password;
const _: fn(Params) -> bool = backup::phone_gives_right_codes;
const _: fn(&[Account]) -> Vec<OnPhone> = backup::on_phone;

closed_enum!(OnPhone { Right, Renamed, WrongCodes, Dropped, Shadowed(usize) });
open_enum!(WriteError { NoRandomness, BadIterations, TooLarge, Unreadable(FileError), Differs });

// Imports.

const _: usize = import::MAX_FILE_BYTES;
const _: fn(&[u8], Option<Encoding>) -> Result<File, FileError> = import::read;
const _: fn(&[u8]) -> Result<Contents, FileError> = import::read_picture;
const _: fn(&[Part]) -> Vec<MissingParts> = import::missing_parts;
implement!([FromStr<Err = &'static str>] for Encoding);

open_struct!(File { format: &'static str, body: Body });
closed_enum!(Body { Plain(Contents), Encrypted(Encrypted) });
const _: fn(&Encrypted, &SecretText) -> Result<Contents, FileError> = Encrypted::open;

open_struct!(Contents {
    entries: Vec<Entry>,
    skipped: Vec<Skipped>,
    trashed: usize,
    parts: Vec<Part>,
    warnings: Vec<Warning>,
});
const _: fn(Contents) -> Vec<Account> = Contents::into_accounts;
open_struct!(Entry { place: Place, account: Account });
open_struct!(Skipped { place: Place, label: String, reason: Reason });
open_struct!(Place { code: Option<usize>, line: Option<usize>, entry: Option<usize> });
implement!([Display] for Place);
closed_struct!(MissingParts { numbers: Vec<u16>, count: u16 });

open_enum!(Reason {
    Account(AccountError),
    MalformedSecret,
    ProtectedSecret,
    DamagedTransfer,
    MisalignedRow,
});
implement!([From<AccountError>] for Reason);

open_enum!(Warning {
    GuessedEncoding(&'static str),
    InvalidBytes(&'static str),
    Shortened(Place),
    UnreadCode,
});

open_enum!(FileError {
    WrongPassword,
    WrongPasswordOrFormat,
    Empty,
    UnknownFormat,
    Unsupported(&'static str),
    Damaged(&'static str),
    BadField(&'static str),
    Syntax { language: &'static str, line: usize, column: usize },
    Beyond(Limit),
    OutOfMemory { mebibytes: u32 },
    NoQrCode,
    ForeignQrCode,
});
const _: fn(FileError) -> bool = FileError::is_wrong_password;

open_enum!(Limit { FileSize, PictureSize, Codes, Nesting, Values, Entries, KeyDerivation });

// QR codes.

const _: DrawError = DrawError;
const _: fn(&SecretText) -> Result<qr::Code, DrawError> = qr::Code::new;
const _: fn(&qr::Code) -> SecretText = qr::Code::to_text;
const _: fn(&qr::Code) -> SecretText = qr::Code::to_svg;
// The bytes come in a `Zeroizing`, which this package cannot name.
const _: fn(&qr::Code) -> Result<Vec<u8>, DrawError> = |code| Ok((*code.to_png()?).clone());

// Traits.

implement!([Clone + Debug + Eq + Send + Sync] for
    Account, Details, Secret, SecretText, Contents, Entry, Skipped, MissingParts);
implement!([Copy + Debug + Eq + Send + Sync] for
    Params, Algorithm, Kind, OnPhone, Place, Part, Encoding);
implement!([Copy + Error + Eq + Send + Sync] for
    AccountError, WriteError, FileError, Limit, Reason, Warning, DrawError);
implement!([Debug + Send + Sync] for File, Body, Encrypted);
implement!([Default] for Details, Params, Algorithm, SecretText, Contents, Place, Index);
implement!([Hash] for Params, Algorithm, Kind, Secret);
serializable!(Account, Details, Params, Algorithm, Kind, Secret, SecretText, AccountError);
