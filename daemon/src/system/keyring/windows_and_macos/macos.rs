//! The login Keychain.

use std::time::Duration;

use apple_native_keyring_store::keychain::Store;
use keyring_core::{Entry, Error, api::CredentialStoreApi};

/// Time to answer the Keychain's own dialog. It trusts only the very program that stored a key,
/// so it asks after each upgrade, and forbidding that would shut the PIN out.
pub(crate) const DEADLINE: Duration = Duration::from_secs(45);

/// `errSecUserCanceled`, `errSecAuthFailed` and `errSecInteractionNotAllowed`.
const NOT_OPENED: [i32; 3] = [-128, -25293, -25308];

pub(crate) fn entry(service: &str, name: &str) -> Result<Entry, Error> {
    Store::new()?.build(service, name, None)
}

pub(crate) fn is_locked(error: &Error) -> bool {
    let (Error::PlatformFailure(cause) | Error::NoStorageAccess(cause)) = error else {
        return false;
    };
    cause
        .downcast_ref::<security_framework::base::Error>()
        .is_some_and(|cause| NOT_OPENED.contains(&cause.code()))
}
