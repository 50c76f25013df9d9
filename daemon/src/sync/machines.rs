//! Reading every machine's file.

use std::path::Path;

use flauth_common::Error;
use sha2::{Digest, Sha256};

use super::{
    machine_file::{self, ContentHash, Flaw},
    remote::{File, Listed, Remote},
};
use crate::{
    system::{
        crypto::{Hex, Kdf, off_thread},
        machine,
    },
    vault::sync_data::{Handover, Keys, Salts, replica::Replica},
};

/// The name of this machine's file. A vault that is copied anywhere gets another.
pub(crate) fn own_name(vault_folder: &Path) -> String {
    let digest = Sha256::new_with_prefix("flauthd sync machine")
        .chain_update(machine::machine_and_user())
        .chain_update(vault_folder.as_os_str().as_encoded_bytes());
    Hex(digest.finalize()[..16].to_vec()).to_string()
}

/// What the machines' files say between them.
pub(crate) struct Survey {
    pub(crate) merged: Replica,
    /// Of this machine's file, if it opened with the present password.
    pub(crate) own: Option<ContentHash>,
    /// The files that did not open.
    pub(crate) flawed: Vec<(String, Flaw)>,
    /// The salts of those among them that are whole.
    pub(crate) foreign: Vec<(String, Kdf)>,
    /// This machine's file, if it is whole and did not open.
    pub(crate) foreign_own: Option<Vec<u8>>,
    /// The other machines' files that opened with a former password, or that we cut short.
    pub(crate) outdated: Vec<String>,
    /// Whether this vault has synced here: the remote has its file, or one with a salt of its keys.
    pub(crate) is_familiar: bool,
    /// With any key that had to be derived.
    pub(crate) keys: Keys,
    pub(crate) handover: Option<Handover>,
}

impl Survey {
    /// This machine's file is asked for even if it is not listed, as listings can be stale.
    pub(crate) async fn take(
        remote: &Remote,
        listed: &[Listed],
        own_name: &str,
        keys: Keys,
        handover: Option<Handover>,
    ) -> Result<Self, Error> {
        let mut survey = Self {
            merged: Replica::default(),
            own: None,
            flawed: Vec::new(),
            foreign: Vec::new(),
            foreign_own: None,
            outdated: Vec::new(),
            is_familiar: listed.iter().any(|file| file.name == own_name),
            keys: keys.clone(),
            handover,
        };
        let others = listed.iter().map(|file| file.name.as_str()).filter(|name| *name != own_name);
        for name in others.chain([own_name]) {
            let is_whole = |file: &[u8]| machine_file::split(file).err() != Some(Flaw::Damaged);
            if let Some(file) = remote.read_settled(File::Machine(name), is_whole).await? {
                let (is_own, name, known) = (name == own_name, name.to_owned(), keys.clone());
                survey = off_thread(move || survey.with(name, is_own, file, &known)).await?;
            } else if listed.iter().any(|file| file.name == name) {
                survey.flawed.push((name.to_owned(), Flaw::Withheld));
            }
        }
        Ok(survey)
    }

    /// A file whose password may have replaced ours.
    pub(crate) fn newer_file(&self, salts: &Salts) -> Option<&str> {
        let newer = self.foreign.iter().find(|(_, salt)| salts.may_be_newer(salt, &self.keys));
        newer.map(|(name, _)| name.as_str())
    }

    /// A whole file that we cannot read may be newer than this vault, so only a new password that
    /// the user has given replaces it.
    pub(crate) fn may_replace_own(&self, flaw: Flaw) -> bool {
        flaw == Flaw::Damaged || flaw == Flaw::Foreign && self.handover.is_some()
    }

    /// `known` are the keys from before the survey.
    fn with(
        mut self,
        name: String,
        is_own: bool,
        file: Vec<u8>,
        known: &Keys,
    ) -> Result<Self, Error> {
        let salt = machine_file::split(&file).ok().map(|(salt, ..)| salt);
        self.is_familiar |= is_own || salt.as_ref().is_some_and(|salt| known.knows(salt));
        let former = self.handover.as_mut().and_then(|handover| handover.former_keys(is_own));
        let (opened, is_outdated) = match (self.keys.open(&file)?, former) {
            (Err(Flaw::Foreign), Some(former)) => (former.open(&file)?, true),
            (opened, _) => (opened, false),
        };
        let taken = self.handover.as_mut().and_then(Handover::taken).filter(|_| !is_own);
        match opened {
            Err(Flaw::Damaged) if taken.as_ref().is_some_and(|taken| taken.contains(&name)) => {
                self.outdated.push(name);
            }
            Ok((replica, hash)) => {
                self.merged.merge(replica);
                self.is_familiar |= is_outdated;
                match (is_own, is_outdated) {
                    (true, false) => self.own = Some(hash),
                    (false, true) => {
                        if let Some(taken) = taken {
                            taken.insert(name.clone());
                        }
                        self.outdated.push(name);
                    }
                    _ => {}
                }
            }
            Err(flaw) => {
                if flaw == Flaw::Foreign {
                    self.foreign.extend(salt.map(|salt| (name.clone(), salt)));
                    self.foreign_own = is_own.then_some(file).or(self.foreign_own);
                }
                self.flawed.push((name, flaw));
            }
        }
        Ok(self)
    }
}
