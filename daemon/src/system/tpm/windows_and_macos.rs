//! Only Linux reaches the chip. A vault may come from there.

use super::{IndexId, Seal, TpmError, Tries};
use crate::system::crypto::Key;

#[derive(Clone, Debug)]
pub(crate) struct Chip;

pub(crate) enum Plan {}

impl Plan {
    pub(crate) fn index_id(&self) -> &IndexId {
        match *self {}
    }
}

impl Chip {
    pub(crate) fn open() -> Result<Self, TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn plan(&self) -> Result<Plan, TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn ensure_fit(&self) -> Result<(), TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn guard(
        &self,
        _: Plan,
        _: &Key,
        _: u32,
        _: &[IndexId],
    ) -> Result<(Seal, Key), TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn unseal(&self, _: &Seal, _: &Key) -> Result<Option<Key>, TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn tries(&self, _: &Seal) -> Result<Tries, TpmError> {
        Err(TpmError::Unsupported)
    }

    pub(crate) fn remove(&self, _: &IndexId) -> Result<(), TpmError> {
        Err(TpmError::Unsupported)
    }
}
