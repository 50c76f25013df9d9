//! Why a sync failed. Each message gives the cause and the next step, and no step loses a file.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Why a sync failed. No variant names an account or holds a credential.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {
    #[error("sync is not set up. Run `flauthctl sync setup URL --user NAME`")]
    NotSetUp,
    #[error("sync was turned off or set up anew meanwhile. See `flauthctl sync status`")]
    Superseded,
    #[error("{reason}")]
    BadSetting { reason: String },
    #[error(
        "plain HTTP would show the WebDAV password to the network. Use https://, or add \
         --allow-http"
    )]
    PlainHttp,
    #[error(
        "cannot reach the server: {cause}. Check the address and the network. Behind a proxy, run \
         `flauthctl sync setup` in a shell that names it"
    )]
    Unreachable { cause: String },
    #[error("no secure connection to the server: {cause}. {}", tls_remedy(cause))]
    Tls { cause: String },
    #[error("the remote did not answer in time. Try again later")]
    TimedOut,
    #[error("the server's answer was cut off. Try again")]
    CutOff,
    #[error(
        "the server refused the user name or the WebDAV password. Many want an app password. \
         Give it to `flauthctl sync setup`, or with a new sync password to `flauthctl sync password`"
    )]
    LoginRefused,
    #[error(
        "the server wants {scheme} authentication, and only Basic is supported. Turn Basic on, \
         or sync through a local folder"
    )]
    UnsupportedLogin { scheme: String },
    #[error("the server is busy or limits requests. Try again {}", later(*retry_in))]
    Busy { retry_in: Option<Duration> },
    #[error("the server answered {method} with status {status}. {}", remedy(method, *status))]
    Http { method: String, status: u16 },
    #[error("the server redirects {reason}. Give its final address to `flauthctl sync setup`")]
    Redirect { reason: String },
    #[error(
        "the answer is not WebDAV, and may be a login page. Check the address, or sign in to \
         the network"
    )]
    NotWebDav,
    #[error("{what} is beyond the limit of sync. Move what does not belong off the remote")]
    TooLarge { what: String },
    #[error(
        "wrong sync password: it does not open the files that are already on the remote. To \
         change it, run `flauthctl sync password` on a machine that has the present one"
    )]
    WrongPassword,
    #[error(
        "the sync password is too easy to guess for files that leave this machine. Use four \
         unrelated words or more, or the one that `flauthctl sync setup` offers on a terminal"
    )]
    WeakPassword,
    #[error(
        "flauthd/{name} on the remote is damaged, and was passed over. Its machine mends it at \
         its next sync. If that machine is gone, move the file off the remote"
    )]
    MachineFileDamaged { name: String },
    #[error(
        "flauthd/{name} on the remote has another sync password or was altered, and stays as it \
         is. Run `flauthctl sync password` on the machine that lacks the newest password. If the \
         file's machine is gone, move the file off the remote"
    )]
    MachineFileForeign { name: String },
    #[error("flauthd/{name} on the remote is from a newer release. Upgrade flauthd")]
    MachineFileTooNew { name: String },
    #[error("sync was set up without the phone's file. Run `flauthctl sync setup` again to add it")]
    PhoneFileOff,
    #[error("the remote has no backup-otpauth.flauth. Upload one from the phone first")]
    PhoneFileMissing,
    #[error(
        "the phone's file has another password, and stays as it is. Give that to `flauthctl sync \
         setup`, on a terminal or in FLAUTH_PHONE_PASSWORD, or add --no-phone-file. A password that \
         was replaced is only read with: set the sync password in the phone app"
    )]
    WrongPhonePassword,
    #[error(
        "the phone's file is damaged or no Flauth backup, and stays as it is. Upload it from the \
         phone again, or move it off the remote"
    )]
    PhoneFileDamaged,
    #[error(
        "the phone's file is not encrypted, so anyone could have written it, and it stays as it \
         is. `flauthctl sync pull` takes its accounts, and `flauthctl sync push` replaces it"
    )]
    PhoneFileUnencrypted,
    #[error(
        "the phone's file has lines that cannot be read, so it was not rewritten. `flauthctl \
         sync push` names them and replaces it"
    )]
    PhoneFileHasBadLines,
    #[error(
        "the phone's password is too weak to write under. Choose a stronger one on the phone, or \
         run `flauthctl sync setup` with --write-weak-phone-file"
    )]
    WeakPhonePassword,
    #[error(
        "the remote has flauthd/{name}, but does not hand it out. Try again. If that lasts, let \
         the server serve files of any type"
    )]
    MachineFileWithheld { name: String },
    #[error(
        "the remote accepted {name}, but does not hand it out as it was sent, so it does not count \
         as stored. Check the free space there, and that this user may replace and read files"
    )]
    NotStored { name: String },
    #[error(
        "the remote is empty or another one: it has no file of this vault's machines, so nothing \
         was sent. Connect its drive. If it was emptied on purpose, run `flauthctl sync setup` again"
    )]
    RemoteUnknown,
    #[error(
        "cannot read {path}: it is not there. Connect its drive, or run `flauthctl sync setup`"
    )]
    FolderMissing { path: String },
    #[error(
        "flauthd/{name} on the remote has another sync password, so nothing is sent under this \
         machine's. If it was changed, give the new one to `flauthctl sync password`. If that \
         file's machine is the one behind, run that command there, or move the file off the remote"
    )]
    PasswordChanged { name: String },
    #[error(
        "`rekey` stopped sync, as old copies of the vault hold its passwords. Change them with \
         `flauthctl sync password`. If no copy is in other hands, `flauthctl sync setup` keeps them"
    )]
    StoppedByRekey,
    #[error(
        "cannot go through the proxy {proxy}: {cause}. Mend the proxy variables, or set \
         no_proxy='*', and run `flauthctl sync setup` again"
    )]
    Proxy { proxy: String, cause: String },
    #[error(
        "the proxy {proxy} wants another login. Put user:password@ before its host in the proxy \
         variable, and run `flauthctl sync setup` again"
    )]
    ProxyLoginRefused { proxy: String },
    #[error(
        "the proxy variable holds no http://, https://, socks4:// or socks5:// address. Mend it, \
         and run `flauthctl sync setup` again"
    )]
    BadProxy,
    #[error("leave the user name and password out of the address. Use --user")]
    LoginInAddress,
    #[error("a WebDAV address has no `?` or `#`. Give such a folder as --path")]
    QueryInAddress,
    #[error("--path cannot hold `..` or a control character")]
    BadPath,
    #[error("a WebDAV user name cannot hold a colon. Check --user")]
    ColonInUser,
    #[error(
        "that is the sync password already. Choose another, or run `flauthctl sync` to finish a \
         change that was cut short"
    )]
    SamePassword,
    #[error(
        "nothing shows that password to be newer than this machine's. If it is an old one, move \
         its files off the remote. If it is the new one, give it to `flauthctl sync setup`"
    )]
    PasswordNotNewer,
}

impl SyncError {
    /// Whether a password was refused.
    pub fn is_wrong_password(&self) -> bool {
        matches!(self, Self::LoginRefused | Self::WrongPassword | Self::WrongPhonePassword)
    }
}

fn later(retry_in: Option<Duration>) -> String {
    retry_in.map_or("later".to_owned(), |wait| format!("in {} s", wait.as_secs()))
}

fn remedy(method: &str, status: u16) -> &'static str {
    match (method, status) {
        ("PROPFIND", 405 | 501) => {
            "It cannot list folders there. Check the address, and that WebDAV is turned on in \
             full: nginx needs its dav_ext module"
        }
        (_, 405 | 501) => {
            "It does not take that method there. Turn WebDAV on in full, with writing"
        }
        (_, 407) => "A proxy on the way wants a login. Name it in https_proxy or http_proxy",
        (_, 413) => "Raise its limit on the size of an upload",
        (_, 507) => "Make room there",
        (_, 500..) => "Try again later",
        (_, 403) => "Check the WebDAV password, the address, --path and the user's rights there",
        _ => "Check the address, --path and the user's rights there",
    }
}

/// Each system's TLS has its own words for a trouble.
fn tls_remedy(cause: &str) -> &'static str {
    let says = |any: &[&str]| any.iter().any(|words| cause.contains(words));
    if says(&["expired", "not valid yet", "not yet valid", "validity period"]) {
        "Check this machine's clock. If that is right, the server needs a new certificate"
    // macOS's words, and Windows's SEC_E_ILLEGAL_MESSAGE and SEC_E_UNSUPPORTED_FUNCTION.
    } else if says(&["bad protocol version", "error -2146893018", "error -2146893054"]) {
        "If it offers only TLS 1.3, allow TLS 1.2 there, which this system needs"
    } else {
        "For a self-hosted one, give its certificate or its authority's to `flauthctl sync setup \
         --ca-file`"
    }
}
