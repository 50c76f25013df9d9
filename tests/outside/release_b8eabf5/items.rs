//! The documented Rust items with their types, which the compiler checks.

use flauth_otp::{
    AccountError,
    backup::WriteError,
    import::{self, FileError, Limit, Place, Reason, Warning},
};
use flauth_proto::sync::SyncError;

use crate::release_1d29b16::items::pins::open_enum;

const _: fn(&[u8]) -> usize = import::max_bytes;

open_enum!(AccountError {
    StrayText,
    GarbledParameters,
    ForMicrosoftApp,
    ForOktaApp,
    ForVendorApp,
});
open_enum!(WriteError { OutOfMemory });
open_enum!(Reason {
    BrokenUri,
    InARecord,
    InACustomField,
    Undecryptable,
    DamagedPicture,
    SecretWithoutUri,
});
open_enum!(Warning { UnsureName(Place), CutTransfer(Place), UnreadMember(Place), Animated });
open_enum!(FileError {
    NoAccount(AccountError),
    OtherExport(&'static str),
    WrongPasswordOrKeyFile,
    SteamManifest,
    NeedsSteamManifest,
});
open_enum!(Limit {
    ArchiveSize,
    UnpackedSize,
    Members,
    NestedArchive,
    Pictures,
    Details,
    Fields,
    Attributes,
});
open_enum!(SyncError {
    NotStored { name: String },
    RemoteUnknown,
    FolderMissing { path: String },
    PasswordChanged { name: String },
    StoppedByRekey,
    Proxy { proxy: String, cause: String },
    ProxyLoginRefused { proxy: String },
});
