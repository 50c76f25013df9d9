//! The one place that decides what a caller may do, and what holds the vault open.

use flauth_common::{Credential, Error, Request, Role, Target, token::TokenRequest};

/// What a permitted request does to the grace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    /// A person asked for a code or a change.
    Foreground,
    /// Nothing. Requests with a credential are here, as they count only once it proves right.
    Background,
}

pub(crate) fn check(role: &Role, request: &Request) -> Result<Presence, Error> {
    use Presence::{Background, Foreground};
    let (browser_may, presence) = match request {
        Request::Ping
        | Request::Status
        | Request::Subscribe
        | Request::Lock
        | Request::Foreground { .. }
        | Request::List { .. }
        | Request::FindDeviceKey { .. }
        | Request::UnlinkSite { .. }
        | Request::Site { .. } => (true, Background),
        Request::Unlock { credential } => {
            (!matches!(credential, Credential::Recovery(_)), Background)
        }
        Request::Fill { .. } | Request::LinkSite { .. } => (true, Foreground),
        Request::Get { target, .. } => (matches!(target, Target::Id(_)), Foreground),
        Request::Add { accounts, .. } => (accounts.len() == 1, Foreground),
        Request::Edit { edit, .. } if edit.params.is_some() => (false, Background),
        Request::Edit { .. }
        | Request::Move { .. }
        | Request::Remove { .. }
        | Request::Restore { .. } => (false, Foreground),
        Request::Stop
        | Request::Diagnose
        | Request::Init { .. }
        | Request::ChangeMethod { .. }
        | Request::Rekey { .. }
        | Request::RestoreVault
        | Request::Preview { .. }
        | Request::ListTrash { .. }
        | Request::EmptyTrash { .. }
        | Request::Export { .. }
        | Request::ProbeKeyring { .. }
        | Request::Tpm(_)
        | Request::Backup(_)
        | Request::ReadBackups { .. }
        | Request::RestoreBackup { .. }
        | Request::Sync(_)
        | Request::ChangeSync { .. }
        | Request::Token(_)
        | Request::Log { .. } => (false, Background),
    };
    let token_may = matches!(
        request,
        Request::List { .. }
            | Request::Get { .. }
            | Request::Preview { .. }
            | Request::Token(TokenRequest::Refresh)
    );
    match role {
        Role::Owner => Ok(presence),
        Role::Browser if browser_may => Ok(presence),
        Role::Token(_) if token_may => Ok(Background),
        Role::Browser | Role::Token(_) => Err(Error::NotAllowed),
    }
}
