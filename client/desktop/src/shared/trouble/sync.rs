//! The errors of sync.

use flauth_client::text;
use flauth_common::sync::SyncError;

use super::{Remedy, Trouble};

impl From<SyncError> for Trouble {
    fn from(error: SyncError) -> Self {
        let sentence = match &error {
            SyncError::Unreachable { cause } => &tr!(
                "The server cannot be reached ({cause}). Check the address and the network.",
                cause = text::printable(cause)
            ),
            SyncError::Tls { cause } => &tr!(
                "The connection is not secure ({cause}). Check this computer's clock. For a server \
                 of your own, give its certificate under More options.",
                cause = text::printable(cause)
            ),
            SyncError::PlainHttp => {
                tr!("An http:// address would show your password to the network. Use https://, or \
                 allow it under More options.")
            }
            SyncError::LoginRefused => {
                tr!("The server refused the user name or the password. Many want an app password.")
            }
            SyncError::WrongPassword => tr!("That sync password does not open the files there."),
            SyncError::WeakPassword => {
                tr!("That is too easy to guess. Use four unrelated words or more.")
            }
            SyncError::WrongPhonePassword => tr!(
                "The phone's file has another password, and stays as it is. Set sync up again to \
                 give it."
            ),
            SyncError::WeakPhonePassword => tr!(
                "The phone's file is only read, as its password is weak. Choose a stronger one on \
                 the phone."
            ),
            SyncError::PhoneFileUnencrypted | SyncError::PhoneFileHasBadLines => tr!(
                "The phone's file is unencrypted or partly unreadable, and stays as it is. You can \
                 take its accounts, and then replace it."
            ),
            SyncError::RemoteUnknown | SyncError::FolderMissing { .. } => tr!(
                "The sync folder is missing or empty, so nothing was sent. Connect its drive. If it \
                 was emptied on purpose, set sync up again."
            ),
            SyncError::PasswordChanged { .. } | SyncError::MachineFileForeign { .. } => tr!(
                "Another computer uses another sync password. Choose “Change the sync password” on \
                 the one that lacks the newest."
            ),
            SyncError::StoppedByRekey => tr!(
                "Sync has stopped, as old copies of the vault hold its passwords. Change the sync \
                 password to go on."
            ),
            SyncError::NotSetUp => tr!("Sync is not set up."),
            SyncError::Superseded => tr!("Sync was turned off or set up anew meanwhile."),
            SyncError::PhoneFileOff => tr!("Sync was set up without the phone's file."),
            SyncError::Http { method, status: status @ (..=404 | 406 | 408..=412 | 414..=499) } => {
                &tr!(
                    "The server answered {method} with status {status}. Check the password, the address and the folder.",
                    method = method,
                    status = status
                )
            }
            SyncError::Redirect { reason } => &tr!(
                "The server redirects {where_to}. Give its final address.",
                where_to = text::printable(reason)
            ),
            SyncError::Proxy { proxy, cause } => &tr!(
                "The proxy {proxy} fails ({cause}).",
                proxy = text::printable(proxy),
                cause = text::printable(cause)
            ),
            SyncError::ProxyLoginRefused { proxy } => {
                &tr!("The proxy {proxy} wants another login.", proxy = text::printable(proxy))
            }
            SyncError::BadProxy => tr!("The proxy variable holds no address that Flauth can use."),
            SyncError::LoginInAddress => {
                tr!("Leave the user name and password out of the address.")
            }
            SyncError::QueryInAddress => tr!("A WebDAV address has no ? or #."),
            SyncError::BadPath => {
                tr!("The folder on the server cannot hold .. or a control character.")
            }
            SyncError::ColonInUser => tr!("A WebDAV user name cannot hold a colon."),
            SyncError::SamePassword => tr!("That is the sync password already."),
            SyncError::PasswordNotNewer => tr!(
                "Nothing shows that password to be newer than this computer's. If it is, set sync up again with it."
            ),
            other => &Self::plain(&other).sentence,
        };
        Self::new(sentence).with(Remedy::Sync)
    }
}
