//! The PIN-fail index, which holds the auth value and counts wrong ones.

use tpm2_protocol::{
    basic::TpmUint16,
    data::{TpmAlgId, TpmCap, TpmCc, TpmaNv, TpmsNvPublic},
};

use super::{
    IndexId, Result, TpmError, Tries,
    codes::{self, WRONG_AUTH},
    connection::Connection,
    internal,
    session::{Hide, Session},
    signer::Signer,
    wire::{Bytes, Command, Counted, EMPTY, Entity, Reader, ZERO, encode, name_of},
};
use crate::system::{
    crypto::{Key, random},
    tpm::OWNER_INDICES,
};

/// `TPM_NT_PIN_FAIL`, in the bits of the index's type.
const PIN_FAIL: TpmaNv = TpmaNv::from_bits_truncate(0x8 << 4);
/// The count, then the limit.
const SIZE: TpmUint16 = TpmUint16::new(8);
const START: TpmUint16 = TpmUint16::new(0);

/// The write changes the index's name, and the sealed object asks for the later one.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Defined,
    Armed,
}

fn public_area(id: &IndexId, stage: Stage) -> Result<Bytes> {
    public_area_of_size(id, stage, SIZE)
}

fn public_area_of_size(id: &IndexId, stage: Stage, data_size: TpmUint16) -> Result<Bytes> {
    let attributes =
        PIN_FAIL | TpmaNv::POLICYWRITE | TpmaNv::OWNERREAD | TpmaNv::AUTHREAD | TpmaNv::NO_DA;
    encode(&[&TpmsNvPublic {
        nv_index: id.handle.into(),
        name_alg: TpmAlgId::Sha256,
        attributes: match stage {
            Stage::Defined => attributes,
            Stage::Armed => attributes | TpmaNv::WRITTEN,
        },
        auth_policy: id.write_policy.0[..].try_into().map_err(internal)?,
        data_size,
    }])
}

pub(super) fn entity(id: &IndexId, stage: Stage) -> Result<Entity> {
    Ok(Entity { handle: id.handle, name: name_of(&public_area(id, stage)?) })
}

fn name_at(tpm: &mut Connection, handle: u32) -> Result<Option<Vec<u8>>> {
    let index = Entity::named_by_handle(handle);
    let response = match tpm.send(&Command::new(TpmCc::NvReadPublic, &[&index], &[])?, None) {
        Err(TpmError::IndexGone) => return Ok(None),
        other => other?,
    };
    let mut reader = response.reader();
    let (_area, name) = (reader.counted()?, reader.counted()?);
    Ok(Some(name.to_vec()))
}

/// Random, so that two programs that plan at once do not pick the same.
pub(super) fn free_handle(tpm: &mut Connection) -> Result<u32> {
    let (first, last) = OWNER_INDICES.into_inner();
    for _ in 0..8 {
        let handle = first + u32::from_be_bytes(random().map_err(internal)?) % (last - first + 1);
        if name_at(tpm, handle)?.is_none() {
            return Ok(handle);
        }
    }
    Err(TpmError::NoRoom)
}

pub(super) fn define(
    tpm: &mut Connection,
    session: &mut Session,
    id: &IndexId,
    auth: &Key,
) -> Result<()> {
    let (owner, area) = (Entity::owner(), public_area(id, Stage::Defined)?);
    let command =
        Command::new(TpmCc::NvDefineSpace, &[&owner], &[&Counted(auth.expose()), &Counted(&area)])?;
    session.send(tpm, command, Hide::FirstParameter).map(drop)
}

/// A chip checks an index's type before its size, so one of the wrong size asks and stores nothing.
pub(super) fn ensure_type_is_known(tpm: &mut Connection, id: &IndexId) -> Result<()> {
    let (owner, area) =
        (Entity::owner(), public_area_of_size(id, Stage::Defined, TpmUint16::new(4))?);
    let command = Command::new(TpmCc::NvDefineSpace, &[&owner], &[&EMPTY, &Counted(&area)])?;
    match tpm.send_as_owner(&command) {
        Err(TpmError::Refused(code)) if codes::blames_size(code) => Ok(()),
        Err(error) => Err(error),
        // It has taken this for an ordinary index.
        Ok(_) => {
            let index = Entity::named_by_handle(id.handle);
            tpm.send_as_owner(&Command::new(TpmCc::NvUndefineSpace, &[&owner, &index], &[])?)?;
            Err(TpmError::Unsuitable)
        }
    }
}

pub(super) fn arm(
    tpm: &mut Connection,
    policy: Session,
    signer: Signer,
    id: &IndexId,
    limit: u32,
) -> Result<()> {
    let index = entity(id, Stage::Defined)?;
    let counters = [0, limit].map(u32::to_be_bytes);
    let write = Command::new(
        TpmCc::NvWrite,
        &[&index, &index],
        &[&Counted(counters.as_flattened()), &START],
    )?;
    signer.permit(tpm, &policy, &write)?;
    policy.send_last(tpm, write, Hide::Nothing).map(drop)
}

pub(super) fn ensure_armed(tpm: &mut Connection, id: &IndexId) -> Result<()> {
    let is_ours = name_at(tpm, id.handle)? == Some(entity(id, Stage::Armed)?.name);
    if is_ours { Ok(()) } else { Err(TpmError::IndexGone) }
}

/// Whether `auth` is right. If it is, `policy` may unseal.
pub(super) fn present(
    tpm: &mut Connection,
    session: Session,
    policy: &Session,
    id: &IndexId,
    auth: &Key,
) -> Result<bool> {
    let index = entity(id, Stage::Armed)?;
    // Without the nonce, any session that took over the handle would be satisfied.
    let command = Command::new(
        TpmCc::PolicySecret,
        &[&index, &policy.entity],
        &[&Counted(&policy.chip_nonce), &EMPTY, &EMPTY, &ZERO],
    )?;
    match session.send_last(tpm, command, Hide::Auth(auth.expose())) {
        Err(WRONG_AUTH) => Ok(false),
        Err(error) if error == TpmError::BadResponse || tpm.has_failed() => {
            Err(TpmError::AnswerLost)
        }
        other => other.map(|_| true),
    }
}

/// Reads as the owner, which neither uses a try nor gives any back.
pub(super) fn tries(tpm: &mut Connection, session: Session, id: &IndexId) -> Result<Tries> {
    let (owner, index) = (Entity::owner(), entity(id, Stage::Armed)?);
    let command = Command::new(TpmCc::NvRead, &[&owner, &index], &[&SIZE, &START])?;
    let response = session.send_last(tpm, command, Hide::Nothing)?;
    let mut counters = Reader(response.reader().counted()?);
    Ok(Tries { used: counters.number()?, limit: counters.number()? })
}

pub(super) fn remove(tpm: &mut Connection, id: &IndexId) -> Result<()> {
    let Some(name) = name_at(tpm, id.handle)? else {
        // A hierarchy that is switched off hides its indices.
        return ensure_owner_enabled(tpm);
    };
    if name != entity(id, Stage::Armed)?.name && name != entity(id, Stage::Defined)?.name {
        return Ok(());
    }
    let (owner, index) = (Entity::owner(), Entity { handle: id.handle, name });
    match tpm.send_as_owner(&Command::new(TpmCc::NvUndefineSpace, &[&owner, &index], &[])?) {
        Err(TpmError::IndexGone) => Ok(()),
        other => other.map(drop),
    }
}

pub(super) fn ensure_owner_enabled(tpm: &mut Connection) -> Result<()> {
    const STARTUP_CLEAR: u32 = 0x201;
    const SH_ENABLE: u32 = 1 << 1;
    let is_enabled = property(tpm, STARTUP_CLEAR)? & SH_ENABLE != 0;
    if is_enabled { Ok(()) } else { Err(TpmError::OwnerDisabled) }
}

pub(super) fn ensure_no_owner_password(tpm: &mut Connection) -> Result<()> {
    const PERMANENT: u32 = 0x200;
    const OWNER_AUTH_SET: u32 = 1;
    let is_set = property(tpm, PERMANENT)? & OWNER_AUTH_SET != 0;
    if is_set { Err(TpmError::OwnerPassword) } else { Ok(()) }
}

fn property(tpm: &mut Connection, wanted: u32) -> Result<u32> {
    match tpm.capability(TpmCap::TpmProperties, wanted, 1)?[..] {
        [[property, value]] if property == wanted => Ok(value),
        _ => Err(TpmError::BadResponse),
    }
}
