//! The vault on disk: reading it, saving it, and telling when something else has changed it.

use std::{
    cell::Cell,
    collections::HashMap,
    path::{Path, PathBuf},
};

use flauth_common::{Error, Generation, Warning};
use flauth_otp::Kind;

use super::{
    Contents, Entry, Header, Lookup, Slot, Vault, aside,
    file::{Checksum, Flaw, MAX_FILE_BYTES, VaultFile, peek},
    generations::{self, Generations, Kept},
};
use crate::system::{
    clock,
    crypto::{Hex, Key},
    files::{self, Staged, Stamp},
};

/// What a save does with the earlier generations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum History {
    Keep,
    /// For changes that destroy something for good.
    Purge,
}

/// What is in the place of an open vault's file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnDisk {
    Same,
    Another,
    /// It is damaged, missing or out of reach, perhaps only for now.
    Unusable,
}

pub(crate) struct Store {
    path: PathBuf,
    generations: Generations,
    /// A file that looks sound but did not open with its own key.
    forged: Cell<Option<Checksum>>,
    /// How the file looked when it last had this checksum.
    seen: Cell<Option<(Stamp, Checksum)>>,
    /// Whether a save may be dated before the last one.
    pub(crate) trusts_clock: bool,
}

impl Store {
    pub(crate) fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("vault"),
            generations: Generations::new(folder),
            forged: Cell::new(None),
            seen: Cell::new(None),
            trusts_clock: false,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn header(&self) -> Result<Header, Error> {
        Ok(self.load()?.header)
    }

    /// Removes the file that a crash in a save left beside a sound vault, with its older slots.
    pub(crate) fn tidy(&self) {
        if self.load().is_ok() {
            files::discard_undo(&self.path);
        }
    }

    /// Quick for any size of file, and unchecked.
    pub(crate) fn peek_header(&self) -> Option<Header> {
        peek(&self.path).map(|(header, _)| header)
    }

    /// Whether the file is still the one that `vault` stands for, by all of its bytes.
    pub(crate) fn holds(&self, vault: &Vault) -> bool {
        self.load().is_ok_and(|file| file.checksum == vault.checksum)
    }

    /// Quick enough for every request, as it reads only a file that looks changed.
    pub(crate) fn glance(&self, vault: &Vault) -> OnDisk {
        if Stamp::of(&self.path).is_some_and(|now| self.seen.get() == Some((now, vault.checksum))) {
            return OnDisk::Same;
        }
        match self.read() {
            Ok(Some(Ok(file))) if file.checksum == vault.checksum => OnDisk::Same,
            Ok(Some(Ok(_) | Err(Flaw::TooNew { .. }))) => OnDisk::Another,
            _ => OnDisk::Unusable,
        }
    }

    /// Whether the generations show that a file with this header took the place of another.
    pub(crate) fn was_replaced_by(&self, header: &Header) -> bool {
        self.generations.peek().iter().any(|kept| kept.is_displaced_by(header))
    }

    pub(crate) fn open(&self, key: Key) -> Result<Vault, Error> {
        let file = self.load()?;
        let Some(contents) = file.open(&key) else {
            self.forged.set(Some(file.checksum));
            return Err(self.damaged());
        };
        self.adopt(&file, &key, &contents)?;
        files::discard_undo(&self.path);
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

    pub(crate) fn create(
        &self,
        id: Hex,
        slots: Vec<Slot>,
        key: Key,
        contents: Contents,
    ) -> Result<Vault, Error> {
        self.ensure_absent()?;
        let header = Header { id, slots, generation: generation_after(0) };
        let file = VaultFile::seal(header, &key, &contents)?;
        self.commit(self.stage(&file)?, &file)?;
        Ok(assemble(file, key, contents))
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
            self.generations.purge()?;
        }
        self.commit(staged, &file)?;
        vault.lookup = Lookup::new(&contents.accounts);
        (vault.header, vault.checksum, vault.contents) = (file.header, file.checksum, contents);
        Ok(())
    }

    /// Changes the ways in, and perhaps the vault key, in the kept generations too. `contents`
    /// has the same accounts as before.
    pub(crate) fn replace_slots(
        &self,
        vault: &mut Vault,
        slots: Vec<Slot>,
        new_key: Option<Key>,
        contents: Contents,
    ) -> Result<(), Error> {
        let key = new_key.as_ref().unwrap_or(&vault.key);
        let header = Header { slots, ..self.next_header(vault)? };
        let file = VaultFile::seal(header, key, &contents)?;
        let staged = self.stage(&file)?;
        let newest = self.generations.path(file.header.generation.number);
        let mut history = Vec::new();
        for path in self.generations.paths().filter(|path| *path != newest) {
            let old = generations::read(&path).ok().flatten();
            if let Some((contents, old)) = old.and_then(|old| Some((old.open(&vault.key)?, old))) {
                let header = Header { generation: old.header.generation, ..file.header.clone() };
                history.push(VaultFile::seal(header, key, &contents)?);
            }
        }
        // The old generations go first and the new ones come last, so that no crash leaves one
        // with other slots than the vault has.
        self.generations.purge()?;
        self.commit(staged, &file)?;
        history.iter().for_each(|old| self.generations.keep(old));
        (vault.header, vault.checksum, vault.contents) = (file.header, file.checksum, contents);
        if let Some(key) = new_key {
            vault.key = key;
        }
        Ok(())
    }

    /// Sets a damaged vault aside, and puts the newest good generation in its place.
    pub(crate) fn restore(&self) -> Result<Generation, Error> {
        let good = match self.load() {
            Ok(_) => return Err(Error::VaultSound),
            Err(damage @ Error::VaultDamaged { .. }) => self.newest_generation()?.ok_or(damage)?,
            Err(other) => return Err(other),
        };
        let staged = self.stage(&good)?;
        if self.path.exists() {
            aside::put(&self.path, &self.path, aside::DAMAGED)?;
        }
        staged.commit().map_err(files::failed("save", &self.path))?;
        Ok(good.header.generation)
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        aside::warnings(&self.path).into_iter().chain(self.generations.warning())
    }

    /// Makes the generations those of `file`. If someone put it in place of a newer vault, or of
    /// another, the next saves must not overwrite the last copy of that one.
    fn adopt(&self, file: &VaultFile, key: &Key, contents: &Contents) -> Result<(), Error> {
        let kept = self.generations.peek();
        let is_kept = kept.iter().any(|kept| kept.checksum == file.checksum);
        // A copy that was saved on elsewhere can have any number, and still lack what was done here.
        let forked = !is_kept
            && (kept.iter().filter(|kept| !kept.is_displaced_by(&file.header)))
                .find_map(|kept| generations::read(&kept.path).ok()?)
                .is_some_and(|last| !last.open(key).is_some_and(|last| covers(contents, &last)));
        let mut displaced: Vec<&Kept> =
            kept.iter().filter(|kept| forked || kept.is_displaced_by(&file.header)).collect();
        while let Some(&newest) = displaced.first() {
            let history: Vec<_> =
                displaced.extract_if(.., |kept| kept.header.id == newest.header.id).collect();
            self.set_aside(&history)?;
        }
        if !is_kept || forked {
            self.generations.keep(file);
        }
        Ok(())
    }

    /// Keeps one vault's generations, given newest first, down to the first that is sound.
    fn set_aside(&self, history: &[&Kept]) -> Result<(), Error> {
        let mut history = history.iter();
        for Kept { path, .. } in history.by_ref() {
            let is_sound = matches!(generations::read(path), Ok(Some(_)));
            aside::put(path, &self.path, aside::REPLACED)?;
            if is_sound {
                break;
            }
        }
        history.try_for_each(|older| generations::remove(&older.path))
    }

    fn load(&self) -> Result<VaultFile, Error> {
        match self.read()? {
            Some(Ok(file)) => Ok(file),
            Some(Err(Flaw::TooNew { format })) => Err(Error::VaultTooNew { format }),
            None if self.generations.are_absent() => Err(Error::NoVault),
            Some(Err(Flaw::Damaged)) | None => Err(self.damaged()),
        }
    }

    fn read(&self) -> Result<Option<Result<VaultFile, Flaw>>, Error> {
        let stamp = Stamp::of(&self.path);
        self.seen.set(None);
        let bytes = files::read_through_link(&self.path, MAX_FILE_BYTES)
            .map_err(files::failed("read", &self.path))?;
        Ok(bytes.map(|bytes| match VaultFile::parse(bytes)? {
            file if self.is_forged(&file) => Err(Flaw::Damaged),
            file => {
                self.seen.set(stamp.zip(Some(file.checksum)));
                Ok(file)
            }
        }))
    }

    fn is_forged(&self, file: &VaultFile) -> bool {
        self.forged.get() == Some(file.checksum)
    }

    fn damaged(&self) -> Error {
        match self.newest_generation() {
            Ok(good) => Error::VaultDamaged { restorable: good.map(|file| file.header.generation) },
            Err(out_of_reach) => out_of_reach,
        }
    }

    /// One that cannot be read may be the newest, so it is not passed over as a damaged one is.
    fn newest_generation(&self) -> Result<Option<VaultFile>, Error> {
        let mut good = Vec::new();
        for path in self.generations.paths() {
            let file = generations::read(&path).map_err(|cause| {
                let advice = "Make that readable, or move it away to do without it";
                let verb = "restore the damaged or missing vault file from";
                files::failed_with_advice(verb, &path, cause, advice)
            })?;
            good.extend(file.filter(|file| !self.is_forged(file)));
        }
        Ok(good.into_iter().max_by_key(|file| file.header.generation.number))
    }

    /// Also makes sure that the save will not overwrite a damaged or foreign file.
    fn next_header(&self, vault: &Vault) -> Result<Header, Error> {
        if self.load()?.checksum != vault.checksum {
            return Err(Error::VaultChanged);
        }
        let last = vault.header.generation;
        let mut generation = generation_after(last.number);
        // The later date is the only proof that the clock is behind, so a sync must not erase it.
        if !self.trusts_clock {
            generation.saved_at = generation.saved_at.max(last.saved_at);
        }
        Ok(Header { generation, ..vault.header.clone() })
    }

    fn stage(&self, file: &VaultFile) -> Result<Staged, Error> {
        Staged::through_link(&self.path, &file.bytes).map_err(|cause| match self.path.read_link() {
            Ok(target) => files::failed("save the vault through its link to", &target)(cause),
            Err(_) => files::failed("save", &self.path)(cause),
        })
    }

    fn commit(&self, staged: Staged, file: &VaultFile) -> Result<(), Error> {
        let stamp = staged.stamp();
        if let Err(cause) = staged.commit() {
            // The save may have removed the generations first.
            if let Ok(current) = self.load() {
                self.generations.keep(&current);
            }
            return Err(files::failed("save", &self.path)(cause));
        }
        self.seen.set(stamp.zip(Some(file.checksum)));
        self.generations.keep(file);
        Ok(())
    }
}

/// Whether `later` has every account of `earlier`, if only in the trash, and no counter behind.
fn covers(later: &Contents, earlier: &Contents) -> bool {
    let counter = |entry: &Entry| match entry.account.params.kind {
        Kind::Hotp { counter } => counter,
        _ => 0,
    };
    let known: HashMap<_, _> =
        later.accounts.iter().chain(&later.trash).map(|entry| (entry.id, counter(entry))).collect();
    earlier.accounts.iter().all(|entry| known.get(&entry.id) >= Some(&counter(entry)))
}

fn generation_after(number: u64) -> Generation {
    Generation { number: number.saturating_add(1), saved_at: clock::unix_seconds() }
}

fn assemble(file: VaultFile, key: Key, contents: Contents) -> Vault {
    let lookup = Lookup::new(&contents.accounts);
    Vault { header: file.header, checksum: file.checksum, key, contents, lookup }
}
