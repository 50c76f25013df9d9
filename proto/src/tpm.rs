//! Why the TPM failed.

use serde::{Deserialize, Serialize};

/// Why the chip gave no verdict. Only `AnswerLost` costs a try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum TpmError {
    #[error("only on Linux can Flauth use a TPM")]
    Unsupported,
    #[error("no TPM answers. If this computer has one, turn it on in the firmware's settings")]
    Missing,
    #[error(
        "you may not open the TPM. An administrator can add you to the group `tss`, which counts \
         from the next restart"
    )]
    Forbidden,
    #[error("the TPM is busy. Try again in a moment")]
    Busy,
    #[error("the TPM was cleared, or is another one than the PIN was set with")]
    Replaced,
    #[error(
        "the PIN's counter is gone from the TPM: something removed it, or this is an old copy of the vault"
    )]
    IndexGone,
    #[error("the TPM has had too many wrong PINs, and takes this PIN no more")]
    UsedUp,
    #[error(
        "the TPM has an owner's password, which Flauth cannot give. Its administrator can remove that"
    )]
    OwnerPassword,
    #[error("the TPM's storage is switched off. Turn it on in the firmware's settings")]
    OwnerDisabled,
    #[error("the TPM has no room for a counter. Remove one that another program no longer needs")]
    NoRoom,
    #[error("this TPM lacks what a PIN counter needs. A firmware update may bring it")]
    Unsuitable,
    #[error("what the vault keeps for the TPM was altered")]
    Damaged,
    #[error("the TPM's answer was garbled or forged. Try again, or restart the computer")]
    BadResponse,
    #[error("the TPM refused, with code {0:#x}. Try again, or restart the computer")]
    Refused(u32),
    #[error("the TPM's device failed, with error {0}. Try again, or restart the computer")]
    Io(i32),
    #[error("a request for the TPM could not be made. Try again")]
    Internal,
    #[error("the TPM was given the PIN and its answer was lost, so that counts as a try")]
    AnswerLost,
    #[error("this TPM did not count a wrong PIN, so it cannot limit guesses")]
    DoesNotCount,
    #[error("the TPM has an owner's password, which hides how many tries are left")]
    CountHidden,
}

impl TpmError {
    /// Whether the chip works, and would take a new PIN in place of the one that it has lost.
    fn needs_new_pin(self) -> bool {
        matches!(self, Self::Replaced | Self::IndexGone | Self::UsedUp | Self::Damaged)
    }

    /// The next step for a vault whose PIN needs the chip.
    pub(crate) fn remedy(self) -> &'static str {
        match self.needs_new_pin() {
            true => "Set a PIN anew with the recovery key: `flauthctl passwd --recovery`",
            false => {
                "The recovery key needs no TPM: `flauthctl unlock --recovery`, or for good \
                 `flauthctl tpm disable --recovery`"
            }
        }
    }
}
