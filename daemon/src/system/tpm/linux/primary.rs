//! The storage key, which the chip derives from its owner seed anew for each connection. It is the
//! sealed object's parent, and sessions are salted to it.

use p256::{PublicKey, SecretKey, ecdh, elliptic_curve::sec1::ToSec1Point};
use sha2::Sha256;
use tpm2_protocol::{
    basic::{TpmUint16, TpmUint32},
    data::{
        TpmAlgId, TpmCc, TpmEccCurve, TpmaObject, TpmsEccParms, TpmsEccPoint, TpmtPublic,
        TpmtSymDef, TpmuPublicId, TpmuPublicParms, TpmuSymKeyBits, TpmuSymMode,
    },
};
use zeroize::Zeroizing;

use super::{
    Result, TpmError,
    connection::Connection,
    internal,
    wire::{Bytes, Command, Counted, EMPTY, Entity, Reader, ZERO, encode, name_of},
};
use crate::system::crypto::Key;

/// The handle that the TCG gives the storage key that programs share.
const PERSISTENT: u32 = 0x8100_0001;

pub(super) const AES_128_CFB: TpmtSymDef = TpmtSymDef {
    algorithm: TpmAlgId::Aes,
    key_bits: TpmuSymKeyBits::Aes(TpmUint16::new(128)),
    mode: TpmuSymMode::Aes(TpmAlgId::Cfb),
};

pub(super) struct Primary {
    pub(super) entity: Entity,
    key: PublicKey,
    /// As the chip wrote it, perhaps without leading zeros, which is how it goes into a salt.
    x: Vec<u8>,
}

impl Primary {
    pub(super) fn create(tpm: &mut Connection) -> Result<Self> {
        let owner = Entity::owner();
        let no_secrets = encode(&[&EMPTY, &EMPTY])?;
        let wanted = encode(&[&template(TpmsEccPoint::default())])?;
        let response = tpm.send_as_owner(&Command::new(
            TpmCc::CreatePrimary,
            &[&owner],
            &[&Counted(&no_secrets), &Counted(&wanted), &EMPTY, &ZERO],
        )?)?;
        Self::at(response.handle, response.reader().counted()?)
    }

    /// Has the chip keep the key where systemd keeps the same one, unless that place is taken.
    pub(super) fn persist(tpm: &mut Connection) -> Result<()> {
        let (owner, primary, place) =
            (Entity::owner(), Self::create(tpm)?, TpmUint32::new(PERSISTENT));
        let command = Command::new(TpmCc::EvictControl, &[&owner, &primary.entity], &[&place])?;
        tpm.send_as_owner(&command).map(drop)
    }

    /// The kept key, which needs no owner's password. Only its name can tell that it is ours.
    pub(super) fn persistent(tpm: &mut Connection) -> Result<Self> {
        let kept = Entity::named_by_handle(PERSISTENT);
        let response = tpm.send(&Command::new(TpmCc::ReadPublic, &[&kept], &[])?, None)?;
        Self::at(PERSISTENT, response.reader().counted()?)
    }

    pub(super) fn is_persistent(&self) -> bool {
        self.entity.handle == PERSISTENT
    }

    fn at(handle: u32, area: &[u8]) -> Result<Self> {
        let TpmuPublicId::Ecc(point) = Reader(area).field::<TpmtPublic>()?.unique else {
            return Err(TpmError::BadResponse);
        };
        if *encode(&[&template(point)])? != area {
            return Err(TpmError::BadResponse);
        }
        Ok(Self {
            // The response has a name too, but only this one vouches for the key.
            entity: Entity { handle, name: name_of(area) },
            key: key_at(&point).ok_or(TpmError::BadResponse)?,
            x: point.x.to_vec(),
        })
    }

    /// A fresh salt, and the point from which only the holder of this key can compute it.
    pub(super) fn salt(&self) -> Result<(Zeroizing<[u8; 32]>, Bytes)> {
        let ephemeral = random_key()?;
        let point = point_of(&ephemeral.public_key())?;
        let scalar = Zeroizing::new(ephemeral.to_nonzero_scalar());
        let shared = ecdh::diffie_hellman(&*scalar, self.key.as_affine());
        // The specification's KDFe.
        let context = [&b"SECRET\0"[..], &point.x, &self.x].concat();
        let mut salt = Zeroizing::new([0; 32]);
        one_step_kdf::derive_key_into::<Sha256>(shared.raw_secret_bytes(), &context, &mut *salt)
            .map_err(internal)?;
        Ok((salt, encode(&[&point])?))
    }
}

/// Any change here changes the key, and no seal opens again.
fn template(point: TpmsEccPoint) -> TpmtPublic {
    let attributes = TpmaObject::FIXED_TPM
        | TpmaObject::FIXED_PARENT
        | TpmaObject::SENSITIVE_DATA_ORIGIN
        | TpmaObject::USER_WITH_AUTH
        | TpmaObject::NO_DA
        | TpmaObject::RESTRICTED
        | TpmaObject::DECRYPT;
    p256_area(attributes, AES_128_CFB, point)
}

pub(super) fn p256_area(
    object_attributes: TpmaObject,
    symmetric: TpmtSymDef,
    point: TpmsEccPoint,
) -> TpmtPublic {
    let curve_id = TpmEccCurve::NistP256;
    TpmtPublic {
        object_type: TpmAlgId::Ecc,
        name_alg: TpmAlgId::Sha256,
        object_attributes,
        auth_policy: Default::default(),
        parameters: TpmuPublicParms::Ecc(TpmsEccParms {
            symmetric,
            curve_id,
            ..Default::default()
        }),
        unique: TpmuPublicId::Ecc(point),
    }
}

pub(super) fn random_key() -> Result<SecretKey> {
    loop {
        // One number in 2³² is too large for the curve.
        if let Ok(key) = SecretKey::from_slice(Key::random().map_err(internal)?.expose()) {
            return Ok(key);
        }
    }
}

pub(super) fn point_of(key: &PublicKey) -> Result<TpmsEccPoint> {
    let point = key.to_sec1_point(false);
    let (x, y) = point.x().zip(point.y()).ok_or(TpmError::Internal)?;
    Ok(TpmsEccPoint {
        x: x[..].try_into().map_err(internal)?,
        y: y[..].try_into().map_err(internal)?,
    })
}

fn key_at(point: &TpmsEccPoint) -> Option<PublicKey> {
    const UNCOMPRESSED: u8 = 4;
    let mut sec1 = vec![UNCOMPRESSED];
    for coordinate in [&point.x, &point.y] {
        sec1.resize(sec1.len() + 32_usize.checked_sub(coordinate.len())?, 0);
        sec1.extend_from_slice(coordinate);
    }
    PublicKey::from_sec1_bytes(&sec1).ok()
}
