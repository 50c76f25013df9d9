//! The `grants` file.

use std::path::Path;

use flauth_common::Error;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{grant::Grant, odometer::Odometer};
use crate::system::{
    crypto::{self, Hex, StoredKey},
    files::{self, Staged, Stamp},
};

const FORMAT: u32 = 1;
const MAX_FILE_BYTES: usize = 512 * 1024 * 1024;
const READ: &str = "read the tokens' grants from";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct File {
    format: u32,
    pub(super) signing_key: Option<StoredKey>,
    pub(super) grants: Vec<Grant>,
    #[serde(default)]
    pub(super) odometer: Odometer,
    /// Of the rest, as this release writes it. The first release wrote none.
    checksum: Option<Hex>,
}

impl Default for File {
    fn default() -> Self {
        let odometer = Odometer::default();
        Self { format: FORMAT, signing_key: None, grants: Vec::new(), odometer, checksum: None }
    }
}

/// What was found on disk.
pub(super) enum Condition {
    Sound,
    Missing,
    /// It is left as it is, as the fault may pass.
    Unusable(Error),
}

impl File {
    /// It is empty unless the file is sound.
    pub(super) fn read(path: &Path) -> (Self, Condition) {
        match Self::parse(path) {
            Ok(Some(mut file)) => match file.checksum.take() {
                Some(stored) if file.digest().is_ok_and(|digest| digest != stored) => {
                    (Self::default(), Condition::Unusable(damaged(path)))
                }
                _ => (file, Condition::Sound),
            },
            Ok(None) => (Self::default(), Condition::Missing),
            Err(error) => (Self::default(), Condition::Unusable(error)),
        }
    }

    /// Gives the new file's stamp.
    pub(super) fn write(&self, path: &Path) -> Result<Option<Stamp>, Error> {
        let json = Self { checksum: Some(self.digest()?), ..self.clone() }.json()?;
        let written = Staged::through_link(path, &json).and_then(Staged::commit);
        written.map(|()| Stamp::of(path)).map_err(files::failed("save", path))
    }

    fn parse(path: &Path) -> Result<Option<Self>, Error> {
        #[derive(Deserialize)]
        struct AnyFormat {
            format: u32,
        }
        let bytes = files::read_through_link(path, MAX_FILE_BYTES);
        let Some(bytes) = bytes.map_err(files::failed(READ, path))? else { return Ok(None) };
        match serde_json::from_slice(&bytes) {
            Ok(AnyFormat { format: FORMAT }) => {
                serde_json::from_slice(&bytes).map(Some).map_err(|_| damaged(path))
            }
            Ok(AnyFormat { format: 2.. }) => {
                let cause = "it is from a newer release";
                Err(files::failed_with_advice(READ, path, cause, "Upgrade flauthd"))
            }
            _ => Err(damaged(path)),
        }
    }

    fn json(&self) -> Result<Vec<u8>, Error> {
        serde_json::to_vec(self).map_err(crypto::internal)
    }

    fn digest(&self) -> Result<Hex, Error> {
        Ok(Hex(Sha256::digest(self.json()?).to_vec()))
    }
}

fn damaged(path: &Path) -> Error {
    let advice = "Put a good copy back, or move it away and make the tokens again. No account \
                  depends on it";
    files::failed_with_advice(READ, path, "the file is damaged", advice)
}
