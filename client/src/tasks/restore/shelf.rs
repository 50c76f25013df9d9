//! A folder's backups in the order of what they hold, and which of them a restore takes.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
    mem,
};

use flauth_common::{
    Error,
    backup::{BackupError, FileName, Holdings, Reading, Summary, losses},
    frame::MAX_BODY,
};
use flauth_otp::SecretText;

use super::name_file;
use crate::{
    connection::{ClientError, Connection},
    tasks::{
        Failure,
        import::{Caution, Source},
    },
};

/// A reply can be as long as its request, and both must fit a frame.
const BATCH_BYTES: usize = MAX_BODY / 4;

/// The vault with the latest backup comes first, and within a vault its latest state. Files that
/// cannot be read come last.
pub struct Shelf {
    pub files: Vec<Shelved>,
}

pub struct Shelved {
    pub source: Source,
    pub reading: Reading,
}

impl Shelved {
    pub fn summary(&self) -> Option<&Summary> {
        if let Reading::Sound(summary) = &self.reading { Some(summary) } else { None }
    }

    pub fn holdings(&self) -> Option<&Holdings> {
        self.summary()?.holdings.as_ref()
    }

    /// Whether it is sound, and needs another key.
    pub fn is_closed(&self) -> bool {
        self.summary().is_some() && self.holdings().is_none()
    }

    /// Without its folder, and safe to show.
    pub fn name(&self) -> String {
        match &self.source {
            Source::File(path) => crate::text::path(path.file_name().unwrap_or_default().as_ref()),
            other => other.to_string(),
        }
    }
}

/// What cannot be read is empty, and so counts as damaged. A pipe would never end.
pub(super) fn load(source: &Source) -> (Source, Vec<u8>) {
    let is_file = matches!(source, Source::File(path) if path.is_file());
    let bytes = is_file.then(|| source.bytes().ok()).flatten().filter(|it| it.len() < MAX_BODY);
    (source.clone(), bytes.map(|bytes| bytes.to_vec()).unwrap_or_default())
}

impl Shelf {
    pub(super) fn read(
        files: impl IntoIterator<Item = (Source, Vec<u8>)>,
        daemon: &mut Connection,
        key: Option<&SecretText>,
    ) -> Result<Self, Failure> {
        let (mut sources, mut readings, mut batch) =
            (Vec::new(), Vec::new(), Vec::<Vec<u8>>::new());
        for (source, bytes) in files {
            if batch.iter().map(Vec::len).sum::<usize>() + bytes.len() > BATCH_BYTES {
                readings.extend(daemon.read_backups(mem::take(&mut batch), key.cloned())?);
            }
            sources.push(source);
            batch.push(bytes);
        }
        readings.extend(daemon.read_backups(batch, key.cloned())?);
        if readings.len() != sources.len() {
            return Err(ClientError::BadReply.into());
        }
        let files = sources.into_iter().zip(readings);
        Ok(Self::new(files.map(|(source, reading)| Shelved { source, reading }).collect()))
    }

    /// A vault's last backup is the one whose date and number agree on that. Otherwise the vault's
    /// count of its saves gives the order, whatever the clock and the names did.
    fn new(mut files: Vec<Shelved>) -> Self {
        let (mut ends, mut numbers) =
            (HashMap::<String, u64>::new(), HashMap::<String, u64>::new());
        for Summary { vault, generation, .. } in files.iter().filter_map(Shelved::summary) {
            let end = ends.entry(vault.clone()).or_default();
            *end = generation.saved_at.max(*end);
        }
        for name in files.iter().filter_map(|file| FileName::parse(&file.name())) {
            let highest = numbers.entry(name.series).or_default();
            *highest = name.number.max(*highest);
        }
        let dates: Vec<_> = files
            .iter()
            .filter_map(Shelved::summary)
            .map(|it| (it.vault.clone(), it.generation.saved_at))
            .collect();
        files.sort_by_cached_key(|file| {
            let name = file.name();
            let rank = file.summary().map(|Summary { vault, generation, .. }| {
                let end = ends.get(vault).copied();
                // Dates go by the second, so that several can share the latest.
                let is_alone =
                    dates.iter().filter(|it| **it == (vault.clone(), generation.saved_at)).count()
                        == 1;
                let is_last = is_alone
                    && end == Some(generation.saved_at)
                    && FileName::parse(&name)
                        .is_some_and(|it| numbers.get(&it.series) == Some(&it.number));
                (end, vault.clone(), is_last, generation.number, generation.saved_at)
            });
            Reverse((rank, FileName::within(&name).map(|it| it.time().to_owned()), name))
        });
        Self { files }
    }

    /// Tries a key on the files that are still closed, and says whether it has opened any.
    pub fn open_more(
        &mut self,
        daemon: &mut Connection,
        key: &SecretText,
    ) -> Result<bool, Failure> {
        let closed = self.files.iter().filter(|file| file.is_closed());
        let again = Self::read(closed.map(|file| load(&file.source)), daemon, Some(key))?;
        let has_opened = again.files.iter().any(|file| file.holdings().is_some());
        self.files.retain(|file| !file.is_closed());
        *self = Self::new(self.files.drain(..).chain(again.files).collect());
        Ok(has_opened)
    }

    /// The file to restore, and what the user must know of the others.
    pub(super) fn choose(&self) -> Result<(&Source, Vec<Caution>), Failure> {
        let opened: Vec<_> =
            self.files.iter().filter_map(|it| Some((it, it.holdings()?))).collect();
        let &(newest, held) = opened.first().ok_or_else(|| self.refusal())?;
        // A vault that has gone back in time writes backups that have nothing for it.
        let with_losses = opened.iter().zip(losses(opened.iter().map(|it| it.1)));
        let mut richer =
            with_losses.filter(|(it, count)| *count > 0 || it.1.is_further()).map(|(it, _)| it.0);
        let taken = richer.next().filter(|_| held.lacking().next().is_none()).unwrap_or(newest);

        let mut opened = opened;
        opened.sort_by_key(|(file, _)| !std::ptr::eq(*file, taken));
        let counts = opened.iter().zip(losses(opened.iter().map(|it| it.1))).skip(1);
        let more = counts.filter(|(_, count)| *count > 0).map(|((file, _), accounts)| {
            Caution::HoldsMore { file: file.source.to_string(), accounts }
        });
        let counters = opened.iter().take(1).flat_map(|(_, held)| held.lacking());
        let counters: HashMap<_, _> =
            counters.filter_map(|it| Some((it.tag, it.counter?))).collect();
        let further = opened.iter().find(|(_, held)| {
            held.lacking()
                .any(|it| counters.get(&it.tag).is_some_and(|own| it.counter > Some(*own)))
        });
        let further =
            further.map(|(file, _)| Caution::CountsFurther { file: file.source.to_string() });
        Ok((&taken.source, more.chain(further).chain(self.passed_over(taken)).collect()))
    }

    /// One caution of each kind for each vault.
    fn passed_over(&self, taken: &Shelved) -> Vec<Caution> {
        let Some(Summary { vault, generation, .. }) = taken.summary() else { return Vec::new() };
        let taken_at = FileName::new(generation.saved_at, "", 0);
        let doubt = |other: &Shelved| {
            let file = other.source.to_string();
            let Some(summary) = other.summary() else {
                return Some(match FileName::within(&other.name()) {
                    Some(name) if name.time() < taken_at.time() => Caution::Unreadable { file },
                    _ => Caution::NewestPassedOver { file, has_other_key: false },
                });
            };
            let is_later = summary.generation.saved_at > generation.saved_at;
            match (summary.vault == *vault, summary.holdings.is_some()) {
                // The vault that restores has what its own backups hold, or warns of them itself.
                (false, _) if summary.is_own => None,
                (false, false) => Some(Caution::OtherSeries { file }),
                (true, false) => (is_later || summary.generation.number > generation.number)
                    .then_some(Caution::NewestPassedOver { file, has_other_key: true }),
                (_, true) => is_later.then_some(Caution::LaterPassedOver { file }),
            }
        };
        let mut told = HashSet::new();
        let doubts = self.files.iter().filter_map(|file| Some((file, doubt(file)?)));
        doubts
            .filter(|(file, it)| {
                told.insert((file.summary().map(|it| &it.vault), mem::discriminant(it)))
            })
            .map(|(_, doubt)| doubt)
            .collect()
    }

    /// A wrong key is the likeliest cause, and the one that the user can mend at once.
    fn refusal(&self) -> Failure {
        let Some(Shelved { source, reading }) = self.files.first() else {
            return Failure::other("there is no backup");
        };
        let error = match reading {
            Reading::Sound(it) => BackupError::WrongKey { has_passphrase: it.has_passphrase },
            Reading::Damaged => BackupError::Damaged,
            Reading::TooNew => BackupError::TooNew,
        };
        name_file(source, Error::Backup(error).into())
    }
}
