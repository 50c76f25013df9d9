//! Whichever keyring holds the Secret Service's name.

use flauth_common::KeyringError::{self, KeyMissing, Locked};
use secret_service::{Collection, EncryptionType, Item, SearchItemsResult, SecretService};
use zeroize::Zeroizing;

use super::{
    bus::{self, Bus, CONSENT_DEADLINE, DEADLINE, PASSWORD_DEADLINE, within},
    kwallet::KWallet,
};
use crate::system::keyring::KeyName;

pub(super) struct Holder<'a> {
    service: SecretService<'static>,
    /// Set if that is what it is.
    kwallet: Option<KWallet<'a>>,
}

impl<'a> Holder<'a> {
    pub(super) async fn connect(bus: &'a Bus) -> Result<Self, KeyringError> {
        let kwallet = KWallet::as_holder(bus).await;
        let session = SecretService::connect_with_existing(EncryptionType::Dh, bus.0.clone());
        Ok(Self { service: within(DEADLINE, session).await?, kwallet })
    }

    /// With no entry, it only checks that it could.
    pub(super) async fn store(
        &self,
        entry: Option<(&KeyName<'_>, &str)>,
    ) -> Result<(), KeyringError> {
        let collection = self.default_collection().await?;
        let Some((name, text)) = entry else { return Ok(()) };
        let (label, attributes) = (bus::label(name), bus::attributes(name));
        let item = collection.create_item(&label, attributes, text.as_bytes(), false, "text/plain");
        within(DEADLINE, item).await?;
        self.flush().await
    }

    pub(super) async fn locate(&self, name: &KeyName<'_>) -> Result<(), KeyringError> {
        match self.find(name).await? {
            Found::Open(items) => read(name, &items).await.map(drop),
            Found::Guarded(_) => Ok(()),
        }
    }

    pub(super) async fn fetch(
        &self,
        name: &KeyName<'_>,
    ) -> Result<Zeroizing<Vec<u8>>, KeyringError> {
        read(name, &self.find(name).await?.with_consent().await?).await
    }

    pub(super) async fn delete(&self, name: &KeyName<'_>) -> Result<(), KeyringError> {
        for item in self.find(name).await?.with_consent().await? {
            within(CONSENT_DEADLINE, item.delete()).await?;
        }
        self.flush().await?;
        // A locked copy would still open old copies of the vault.
        if self.search(name).await?.locked.is_empty() { Ok(()) } else { Err(Locked) }
    }

    /// Asks for the password of the collection with that key, or else of the default one.
    pub(super) async fn open(&self, name: Option<&KeyName<'_>>) -> Result<(), KeyringError> {
        let found = match name {
            Some(name) => self.search(name).await.ok(),
            None => None,
        };
        let opened = match found.as_ref().and_then(|found| found.locked.first()) {
            Some(item) => within(PASSWORD_DEADLINE, item.unlock()).await,
            None => {
                let collection = within(DEADLINE, self.service.get_default_collection()).await?;
                within(PASSWORD_DEADLINE, collection.unlock()).await
            }
        };
        opened.map_err(|_| Locked)
    }

    /// The items of that name. Locked copies of an unlocked one are left out.
    async fn find(&self, name: &KeyName<'_>) -> Result<Found<'_>, KeyringError> {
        let SearchItemsResult { unlocked, locked } = self.search(name).await?;
        if !unlocked.is_empty() {
            return Ok(Found::Open(unlocked));
        }
        // Some keyrings hide the items of a locked collection.
        let inside = format!("{}/", self.default_collection().await?.collection_path);
        // Unlocking an item of another collection could ask for that collection's password.
        if locked.iter().any(|item| !item.item_path.starts_with(&inside)) {
            return Err(Locked);
        }
        if locked.is_empty() { Err(KeyMissing) } else { Ok(Found::Guarded(locked)) }
    }

    async fn search(
        &self,
        name: &KeyName<'_>,
    ) -> Result<SearchItemsResult<Item<'_>>, KeyringError> {
        let collections = within(DEADLINE, self.service.get_all_collections()).await?;
        let mut any_is_open = collections.is_empty();
        for collection in &collections {
            any_is_open |= self.is_open(collection).await?;
        }
        // With all its databases locked, KeePassXC answers a search by asking for a password.
        if !any_is_open {
            return Err(Locked);
        }
        within(DEADLINE, self.service.search_items(bus::attributes(name))).await
    }

    async fn default_collection(&self) -> Result<Collection<'_>, KeyringError> {
        let collection = within(DEADLINE, self.service.get_default_collection()).await?;
        if self.is_open(&collection).await? { Ok(collection) } else { Err(Locked) }
    }

    async fn is_open(&self, collection: &Collection<'_>) -> Result<bool, KeyringError> {
        if !within(DEADLINE, collection.is_locked()).await? {
            return Ok(true);
        }
        // A wallet that the login opened says that it is locked until someone asks it to unlock,
        // which then shows nothing.
        let Some(kwallet) = &self.kwallet else { return Ok(false) };
        if !kwallet.is_open(&within(DEADLINE, collection.get_label()).await?).await? {
            return Ok(false);
        }
        within(CONSENT_DEADLINE, collection.unlock()).await.map(|()| true)
    }

    async fn flush(&self) -> Result<(), KeyringError> {
        match &self.kwallet {
            Some(kwallet) => kwallet.flush().await,
            None => Ok(()),
        }
    }
}

enum Found<'a> {
    Open(Vec<Item<'a>>),
    /// In an open collection, whose keyring asks before it hands them out.
    Guarded(Vec<Item<'a>>),
}

impl<'a> Found<'a> {
    async fn with_consent(self) -> Result<Vec<Item<'a>>, KeyringError> {
        match self {
            Self::Open(items) => Ok(items),
            Self::Guarded(items) => {
                for item in &items {
                    within(CONSENT_DEADLINE, item.unlock()).await?;
                }
                Ok(items)
            }
        }
    }
}

async fn read(name: &KeyName<'_>, items: &[Item<'_>]) -> Result<Zeroizing<Vec<u8>>, KeyringError> {
    for item in items {
        if let Some(key) = bus::decode(name, within(DEADLINE, item.get_secret()).await?) {
            return Ok(key);
        }
    }
    Err(KeyMissing)
}
