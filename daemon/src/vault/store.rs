//! The vault on disk, and the generations kept beside it.
//!
//! Each save also goes to one of five generation files, so the newest generation is a full second
//! copy and restoring it loses nothing.

use std::{
    cell::Cell,
    path::{Path, PathBuf},
};

use flauth_proto::{Error, Generation};

use super::{
    Contents, Header, Lookup, Slot, Vault,
    file::{Checksum, Flaw, MAX_FILE_BYTES, VaultFile, peek_header},
};
use crate::{
    clock,
    crypto::{Hex, Key},
    files::{self, Staged},
    platform,
};

const GENERATIONS: u64 = 5;
const DAMAGED: &str = "damaged";
const REPLACED: &str = "replaced";

/// What a save does with the earlier generations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum History {
    Keep,
    /// For changes that destroy something for good.
    Purge,
}

pub(crate) struct Store {
    path: PathBuf,
    /// A file that looks sound but did not open with its own key.
    forged: Cell<Option<Checksum>>,
}

impl Store {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { path: folder.join("vault"), forged: Cell::new(None) }
    }

    pub(crate) fn header(&self) -> Result<Header, Error> {
        Ok(self.load()?.header)
    }

    /// Whether the file is still the one that `vault` stands for.
    pub(crate) fn holds(&self, vault: &Vault) -> bool {
        self.load().is_ok_and(|file| file.checksum == vault.checksum)
    }

    pub(crate) fn open(&self, key: Key) -> Result<Vault, Error> {
        let file = self.load()?;
        let Some(contents) = file.open(&key) else {
            self.forged.set(Some(file.checksum));
            return Err(self.damaged());
        };
        self.adopt(&file)?;
        Ok(assemble(file, key, contents))
    }

    /// Fails unless nothing of a vault is there, not even a damaged one.
    pub(crate) fn ensure_absent(&self) -> Result<(), Error> {
        match self.load() {
            Err(Error::NoVault) => Ok(()),
            Err(other) => Err(other),
            Ok(_) => Err(Error::VaultExists),
        }
    }

    pub(crate) fn create(&self, id: Hex, slots: Vec<Slot>, key: Key) -> Result<Vault, Error> {
        self.ensure_absent()?;
        let header = Header { id, slots, generation: generation_after(0) };
        let file = VaultFile::seal(header, &key, &Contents::default())?;
        self.commit(self.stage(&file)?, &file)?;
        Ok(assemble(file, key, Contents::default()))
    }

    /// `vault` takes the new contents only once they are durable.
    pub(crate) fn save(
        &self,
        vault: &mut Vault,
        contents: Contents,
        history: History,
    ) -> Result<(), Error> {
        let file = VaultFile::seal(self.next_header(vault)?, &vault.key, &contents)?;
        let staged = self.stage(&file)?;
        if history == History::Purge {
            for path in self.generation_paths() {
                files::remove(&path).map_err(files::failed("remove", &path))?;
            }
        }
        self.commit(staged, &file)?;
        vault.lookup = Lookup::new(&contents.accounts);
        (vault.header, vault.checksum, vault.contents) = (file.header, file.checksum, contents);
        Ok(())
    }

    /// Changes the ways in, and perhaps the vault key, in the kept generations too.
    pub(crate) fn replace_slots(
        &self,
        vault: &mut Vault,
        slots: Vec<Slot>,
        new_key: Option<Key>,
    ) -> Result<(), Error> {
        let key = new_key.as_ref().unwrap_or(&vault.key);
        let header = Header { slots, ..self.next_header(vault)? };
        let file = VaultFile::seal(header, key, &vault.contents)?;
        let staged = self.stage(&file)?;
        // The old generations go first and the new ones come last, so that no crash leaves one
        // with other slots than the vault has.
        let mut history = Vec::new();
        for path in self.generation_paths() {
            let old = self.read(&path).ok().flatten().and_then(Result::ok);
            if let Some((contents, old)) = old.and_then(|old| Some((old.open(&vault.key)?, old))) {
                let header = Header { generation: old.header.generation, ..file.header.clone() };
                history.push(VaultFile::seal(header, key, &contents)?);
            }
            files::remove(&path).map_err(files::failed("remove", &path))?;
        }
        self.commit(staged, &file)?;
        let newest = self.generation_path(file.header.generation.number);
        for old in history
            .iter()
            .filter(|old| self.generation_path(old.header.generation.number) != newest)
        {
            self.keep(old);
        }
        (vault.header, vault.checksum) = (file.header, file.checksum);
        if let Some(key) = new_key {
            vault.key = key;
        }
        Ok(())
    }

    /// Sets a damaged vault aside, and puts the newest good generation in its place.
    pub(crate) fn restore(&self) -> Result<Generation, Error> {
        let good = match self.load() {
            Ok(_) => return Err(Error::VaultSound),
            Err(damage @ Error::VaultDamaged { .. }) => self.newest_generation().ok_or(damage)?,
            Err(other) => return Err(other),
        };
        let staged = self.stage(&good)?;
        if self.path.exists() {
            self.set_aside(&self.path, DAMAGED)?;
        }
        staged.commit().map_err(files::failed("save", &self.path))?;
        Ok(good.header.generation)
    }

    /// One for each file that was set aside, until the user deals with it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let files = self
            .path
            .parent()
            .and_then(|folder| folder.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let warning = |path: PathBuf| {
            let (story, advice) = match path.extension()?.to_str()?.split_once('-')?.0 {
                DAMAGED => (
                    "a damaged vault file is kept as",
                    "Delete it once you have checked your accounts",
                ),
                REPLACED => (
                    "the vault file was replaced by an older or another one, so accounts may be missing \
                     and HOTP codes may repeat. What it replaced is kept as",
                    "Run `flauthctl stop` and rename that to `vault` to go back, or else delete it",
                ),
                _ => return None,
            };
            Some(format!("{story} {}, which a new PIN does not reach. {advice}", path.display()))
        };
        files.filter_map(|file| warning(file.path())).collect()
    }

    /// Makes the generations those of `file`. If someone put it in place of a newer vault, or of
    /// another, the next saves must not overwrite the last copy of that one.
    fn adopt(&self, file: &VaultFile) -> Result<(), Error> {
        let ours = &file.header;
        // Headers alone, so that an unlock does not read the vault six times.
        let kept: Vec<_> =
            self.generation_paths().filter_map(|path| Some((peek_header(&path)?, path))).collect();
        let mut strangers: Vec<_> = kept
            .iter()
            .filter(|(theirs, _)| {
                theirs.id != ours.id || theirs.generation.number > ours.generation.number
            })
            .collect();
        strangers.sort_by_key(|(theirs, _)| theirs.generation.number);
        if let Some((_, newest)) = strangers.pop() {
            self.set_aside(newest, REPLACED)?;
        }
        for (_, path) in strangers {
            files::remove(path).map_err(files::failed("remove", path))?;
        }
        if !kept.iter().any(|(theirs, _)| theirs == ours) {
            self.keep(file);
        }
        Ok(())
    }

    fn set_aside(&self, path: &Path, why: &str) -> Result<(), Error> {
        let aside =
            self.path.with_added_extension(format!("{why}-{:.8}", Hex::random()?.to_string()));
        files::rename(path, &aside).map_err(files::failed("set aside", path))
    }

    /// A save that failed may have removed the generations first.
    fn keep_current(&self) {
        if let Ok(file) = self.load() {
            self.keep(&file);
        }
    }

    fn load(&self) -> Result<VaultFile, Error> {
        match self.read(&self.path)? {
            Some(Ok(file)) => Ok(file),
            Some(Err(Flaw::TooNew { format })) => Err(Error::VaultTooNew { format }),
            None if !self.path.is_symlink()
                && !self.generation_paths().any(|path| path.exists()) =>
            {
                Err(Error::NoVault)
            }
            Some(Err(Flaw::Damaged)) | None => Err(self.damaged()),
        }
    }

    fn read(&self, path: &Path) -> Result<Option<Result<VaultFile, Flaw>>, Error> {
        let bytes = files::read(path, MAX_FILE_BYTES).map_err(files::failed("read", path))?;
        Ok(bytes.map(|bytes| match VaultFile::parse(bytes) {
            Ok(file) if self.forged.get() == Some(file.checksum) => Err(Flaw::Damaged),
            other => other,
        }))
    }

    fn damaged(&self) -> Error {
        Error::VaultDamaged {
            restorable: self.newest_generation().map(|file| file.header.generation),
        }
    }

    fn newest_generation(&self) -> Option<VaultFile> {
        self.generation_paths()
            .filter_map(|path| self.read(&path).ok()??.ok())
            .max_by_key(|file| file.header.generation.number)
    }

    /// Also makes sure that the save will not overwrite a damaged or foreign file.
    fn next_header(&self, vault: &Vault) -> Result<Header, Error> {
        if self.load()?.checksum != vault.checksum {
            return Err(Error::VaultChanged);
        }
        let generation = generation_after(vault.header.generation.number);
        Ok(Header { generation, ..vault.header.clone() })
    }

    fn stage(&self, file: &VaultFile) -> Result<Staged, Error> {
        Staged::write(&self.path, &file.bytes).map_err(files::failed("save", &self.path))
    }

    fn commit(&self, staged: Staged, file: &VaultFile) -> Result<(), Error> {
        staged
            .commit()
            .map_err(files::failed("save", &self.path))
            .inspect_err(|_| self.keep_current())?;
        self.keep(file);
        Ok(())
    }

    /// The change is already durable, so a missing copy does not fail it.
    fn keep(&self, file: &VaultFile) {
        let path = self.generation_path(file.header.generation.number);
        if let Err(error) =
            platform::create_parent(&path).and_then(|()| files::replace(&path, &file.bytes))
        {
            tracing::warn!(%error, "cannot keep a generation of the vault");
        }
    }

    fn generation_path(&self, number: u64) -> PathBuf {
        self.path.with_file_name("generations").join((number % GENERATIONS).to_string())
    }

    fn generation_paths(&self) -> impl Iterator<Item = PathBuf> {
        (0..GENERATIONS).map(|number| self.generation_path(number))
    }
}

fn generation_after(number: u64) -> Generation {
    Generation { number: number.saturating_add(1), saved_at: clock::unix_seconds() }
}

fn assemble(file: VaultFile, key: Key, contents: Contents) -> Vault {
    let lookup = Lookup::new(&contents.accounts);
    Vault { header: file.header, checksum: file.checksum, key, contents, lookup }
}
