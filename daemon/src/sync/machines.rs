//! Reading every machine's file.

use std::path::Path;

use flauth_proto::Error;
use sha2::{Digest, Sha256};

use super::{
    machine_file::{self, ContentHash, Flaw, Keys},
    merge::Replica,
    remote::{File, Listed, Remote},
};
use crate::{
    crypto::{Hex, off_thread},
    platform,
};

/// The name of this machine's file. A vault that is copied anywhere gets another.
pub(super) fn own_name(vault_folder: &Path) -> String {
    let digest = Sha256::new_with_prefix("flauthd sync machine")
        .chain_update(platform::network::machine_and_user())
        .chain_update(vault_folder.as_os_str().as_encoded_bytes());
    Hex(digest.finalize()[..16].to_vec()).to_string()
}

/// What the machines' files say between them.
pub(super) struct Survey {
    pub(super) merged: Replica,
    /// Of this machine's file, if it opened.
    pub(super) own: Option<ContentHash>,
    /// The files that did not open.
    pub(super) flawed: Vec<(String, Flaw)>,
    /// With any key that had to be derived.
    pub(super) keys: Keys,
}

impl Survey {
    /// This machine's file is asked for even if it is not listed, as listings can be stale.
    pub(super) async fn take(
        remote: &Remote,
        listed: &[Listed],
        own_name: &str,
        keys: Keys,
    ) -> Result<Self, Error> {
        let mut survey = Self { merged: Replica::default(), own: None, flawed: Vec::new(), keys };
        let others = listed.iter().map(|file| file.name.as_str()).filter(|name| *name != own_name);
        for name in others.chain([own_name]) {
            let is_whole = |file: &[u8]| machine_file::split(file).err() != Some(Flaw::Damaged);
            if let Some(file) = remote.read_settled(File::Machine(name), is_whole).await? {
                let (is_own, name) = (name == own_name, name.to_owned());
                survey = off_thread(move || survey.with(name, is_own, &file)).await?;
            } else if listed.iter().any(|file| file.name == name) {
                survey.flawed.push((name.to_owned(), Flaw::Withheld));
            }
        }
        Ok(survey)
    }

    fn with(mut self, name: String, is_own: bool, file: &[u8]) -> Result<Self, Error> {
        match self.keys.open(file)? {
            Ok((replica, hash)) => {
                self.merged.merge(replica);
                self.own = self.own.or(is_own.then_some(hash));
            }
            Err(flaw) => self.flawed.push((name, flaw)),
        }
        Ok(self)
    }
}
