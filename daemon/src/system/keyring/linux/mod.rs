//! Device keys in the desktop's keyrings.
//!
//! One program holds the Secret Service's name on the bus. Where both KWallet and gnome-keyring
//! are installed, a race at each login decides which, so a key that the holder lacks is sought in
//! those two under names of their own.
//!
//! Only [`open`] lets a locked keyring ask for its password. Each call connects anew, so a keyring
//! that starts late or restarts is found.

mod bus;
mod gnome;
mod holder;
mod kwallet;

use data_encoding::HEXLOWER;
use flauth_common::KeyringError::{self, KeyMissing, Locked};
use zeroize::Zeroizing;

use self::{bus::Bus, gnome::Gnome, holder::Holder, kwallet::KWallet};
use super::{FoundKey, KeyName};

/// The program that is the Secret Service now.
pub(crate) async fn current() -> Option<String> {
    Bus::connect().await.ok()?.holder().await
}

/// Whether a key could be stored now.
pub(crate) async fn probe() -> Result<(), KeyringError> {
    put(None).await
}

pub(crate) async fn store(name: &KeyName<'_>, key: &[u8]) -> Result<(), KeyringError> {
    // Text, because some keyrings mangle anything else.
    put(Some((name, &Zeroizing::new(HEXLOWER.encode(key))))).await
}

/// Whether [`fetch`] would find the key. Unlike that, it does not have KeePassXC ask.
pub(crate) async fn locate(name: &KeyName<'_>) -> Result<(), KeyringError> {
    let bus = Bus::connect().await?;
    match async { Holder::connect(&bus).await?.locate(name).await }.await {
        Err(miss) => in_spares(&bus, name, miss).await.map(drop),
        found => found,
    }
}

pub(crate) async fn fetch(name: &KeyName<'_>) -> Result<FoundKey, KeyringError> {
    let bus = Bus::connect().await?;
    match async { Holder::connect(&bus).await?.fetch(name).await }.await {
        Ok(key) => Ok(FoundKey { key, keyring: bus.holder().await }),
        Err(miss) => {
            let (spare, entry) = in_spares(&bus, name, miss).await?;
            Ok(FoundKey { key: entry.key, keyring: Some(spare.program().to_owned()) })
        }
    }
}

pub(crate) async fn delete(name: &KeyName<'_>) -> Result<(), KeyringError> {
    let bus = Bus::connect().await?;
    let Err(miss) = async { Holder::connect(&bus).await?.delete(name).await }.await else {
        return Ok(());
    };
    match in_spares(&bus, name, miss).await? {
        (Spare::KWallet(kwallet), entry) => kwallet.delete(&entry).await,
        (Spare::Gnome(gnome), entry) => gnome.delete(&entry).await,
    }
}

/// Has a locked keyring ask for its password: the one with this key, or else the one that would
/// take a new key. It is `Locked` still if the user declines.
pub(crate) async fn open(name: Option<&KeyName<'_>>) -> Result<(), KeyringError> {
    let bus = Bus::connect().await?;
    // These two can tell what they hold while they are locked, and the holder may not.
    if let Some(name) = name {
        for spare in Spare::all(&bus, false).await {
            match (spare.find(name).await, spare) {
                (Err(Locked), Spare::KWallet(kwallet)) => return kwallet.open(Some(name)).await,
                (Err(Locked), Spare::Gnome(gnome)) => return gnome.open(name).await,
                _ => {}
            }
        }
    }
    match KWallet::as_holder(&bus).await {
        Some(kwallet) => kwallet.open(None).await,
        None => Holder::connect(&bus).await?.open(name).await,
    }
}

/// Stores an entry, or with none only checks that it could.
async fn put(entry: Option<(&KeyName<'_>, &str)>) -> Result<(), KeyringError> {
    let bus = Bus::connect().await?;
    let Err(refusal) = async { Holder::connect(&bus).await?.store(entry).await }.await else {
        return Ok(());
    };
    // A wallet that was made at this login is not on the Secret Service until the next, and a
    // gnome-keyring that nobody uses may have won the name. Any other holder is the user's choice.
    let kwallet = match bus.holder().await.as_deref() {
        None => KWallet::find(&bus, true).await,
        Some(bus::KWALLET | bus::GNOME_KEYRING) => KWallet::find(&bus, false).await,
        Some(_) => None,
    };
    let Some(kwallet) = kwallet else { return Err(refusal) };
    match kwallet.store(entry).await {
        Err(_) if KWallet::as_holder(&bus).await.is_none() => Err(refusal),
        stored => stored,
    }
}

/// A keyring under a name of its own.
enum Spare<'a> {
    KWallet(KWallet<'a>),
    Gnome(Gnome<'a>),
}

impl<'a> Spare<'a> {
    async fn all(bus: &'a Bus, may_start: bool) -> Vec<Self> {
        let kwallet = KWallet::find(bus, may_start).await.map(Self::KWallet);
        kwallet.into_iter().chain(Gnome::find(bus, may_start).await.map(Self::Gnome)).collect()
    }

    fn program(&self) -> &'static str {
        match self {
            Self::KWallet(_) => bus::KWALLET,
            Self::Gnome(_) => bus::GNOME_KEYRING,
        }
    }

    async fn find(&self, name: &KeyName<'_>) -> Result<bus::Entry, KeyringError> {
        match self {
            Self::KWallet(kwallet) => kwallet.entry(name).await,
            Self::Gnome(gnome) => gnome.entry(name).await,
        }
    }
}

/// Seeks a key that the holder did not give, for the reason `miss`.
async fn in_spares<'a>(
    bus: &'a Bus,
    name: &KeyName<'_>,
    mut miss: KeyringError,
) -> Result<(Spare<'a>, bus::Entry), KeyringError> {
    // A locked holder may well have the key, and another keyring would queue for its name.
    let may_start = miss == KeyMissing || bus.holder().await.is_none();
    for spare in Spare::all(bus, may_start).await {
        match spare.find(name).await {
            Ok(entry) => return Ok((spare, entry)),
            Err(Locked) => miss = Locked,
            // A wallet that is new, or has only just been started, was not the holder above.
            Err(KeyMissing)
                if miss != Locked
                    && matches!(spare, Spare::KWallet(_))
                    && KWallet::as_holder(bus).await.is_some() =>
            {
                miss = KeyMissing
            }
            Err(error) => tracing::debug!(%error, keyring = spare.program(), "no device key"),
        }
    }
    Err(miss)
}
