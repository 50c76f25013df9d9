//! What the chip's response codes mean to us.

use tpm2_protocol::data::{TpmCc, TpmRc, TpmRcBase as Rc, TpmRcFmt1, TpmRcIndex};

use super::TpmError;

/// `TPM_RC_BAD_AUTH` for the first session.
pub(super) const WRONG_AUTH: TpmError = TpmError::Refused(0x9A2);

fn parse(code: u32) -> Option<TpmRc> {
    // The kernel's resource manager marks its own codes in the upper half.
    TpmRc::try_from(code & 0xFFFF).ok()
}

/// The command had no effect, and may be sent again as it is.
pub(super) fn asks_to_repeat(code: u32) -> bool {
    parse(code).is_some_and(|rc| matches!(rc.base(), Rc::Retry | Rc::Yielded | Rc::Testing))
}

/// The chip spares its memory, and takes the command again after a while.
pub(super) fn asks_to_wait(code: u32) -> bool {
    parse(code).is_some_and(|rc| rc.base() == Rc::NvRate)
}

pub(super) fn blames_size(code: u32) -> bool {
    parse(code).is_some_and(|rc| rc.base() == Rc::Size)
}

pub(super) fn is_out_of_slots(code: u32) -> bool {
    parse(code).is_some_and(|rc| {
        matches!(
            rc.base(),
            Rc::ObjectMemory
                | Rc::SessionMemory
                | Rc::Memory
                | Rc::ObjectHandles
                | Rc::SessionHandles
        )
    })
}

pub(super) fn meaning(command: TpmCc, code: u32) -> TpmError {
    if asks_to_repeat(code) || is_out_of_slots(code) {
        return TpmError::Busy;
    }
    let Some(rc) = parse(code) else { return TpmError::Refused(code) };
    let blames_parameter =
        matches!(rc, TpmRc::Fmt1(TpmRcFmt1 { index: Some(TpmRcIndex::Parameter(_)), .. }));
    match (rc.base(), command) {
        (Rc::BadAuth | Rc::AuthFail, TpmCc::PolicySecret) => WRONG_AUTH,
        (Rc::BadAuth, TpmCc::CreatePrimary | TpmCc::NvUndefineSpace) => TpmError::OwnerPassword,
        // No other command has an auth value to get wrong, so its HMAC was.
        (Rc::BadAuth, _) => TpmError::BadResponse,
        (Rc::AuthUnavailable, TpmCc::PolicySecret) => TpmError::UsedUp,
        (Rc::Handle, TpmCc::NvReadPublic | TpmCc::NvRead | TpmCc::NvUndefineSpace) => {
            TpmError::IndexGone
        }
        (_, TpmCc::Load) if blames_parameter => TpmError::Damaged,
        (Rc::Hierarchy, _) => TpmError::OwnerDisabled,
        (Rc::NvSpace, _) => TpmError::NoRoom,
        // Another program took the planned handle, and the next plan picks a new one.
        (Rc::NvDefined, _) => TpmError::Busy,
        (Rc::NvRate | Rc::NvUnavailable | Rc::Canceled | Rc::ContextGap, _) => TpmError::Busy,
        (Rc::BadTag | Rc::CommandCode | Rc::Attributes | Rc::ReservedBits | Rc::Type, _)
        | (Rc::Asymmetric | Rc::Curve | Rc::Scheme | Rc::Hash | Rc::Kdf, _)
        | (Rc::Symmetric | Rc::Mode | Rc::KeySize, _) => TpmError::Unsuitable,
        _ => TpmError::Refused(code),
    }
}
