//! KWallet through its own interface, which reaches what its Secret Service does not.

use std::time::Duration;

use flauth_common::KeyringError::{self, KeyMissing, Locked};
use serde::{Serialize, de::DeserializeOwned};
use zbus::{
    Message,
    zvariant::{DynamicType, Type},
};

use super::bus::{
    self, Bus, CONSENT_DEADLINE, DEADLINE, Entry, Object, PASSWORD_DEADLINE, SECRET_SERVICE,
    unavailable, within,
};
use crate::system::keyring::KeyName;

const INTERFACE: &str = "org.kde.KWallet";
/// Newest first: each may come with a later one that only forwards to it.
const SERVICES: [Object<'_>; 3] = [
    ("org.kde.ksecretd", "/ksecretd", INTERFACE),
    ("org.kde.kwalletd6", "/modules/kwalletd6", INTERFACE),
    ("org.kde.kwalletd5", "/modules/kwalletd5", INTERFACE),
];
/// Where KWallet files the Secret Service's items, each under its label.
const FOLDER: &str = "Secret Service";
/// The name in KWallet's dialogs.
const APP: &str = "Flauth";
const NO_WINDOW: i64 = 0;
/// How many keys of one vault a closed wallet is asked about. It cannot list them.
const MAX_GUESSES: usize = 6;

pub(super) struct KWallet<'a> {
    bus: &'a Bus,
    object: Object<'static>,
}

impl<'a> KWallet<'a> {
    pub(super) async fn find(bus: &'a Bus, may_start: bool) -> Option<Self> {
        for object in SERVICES {
            if bus.owner(object.0).await.is_some() {
                return Some(Self { bus, object });
            }
        }
        for object in SERVICES {
            if may_start && bus.start(object.0).await {
                return Some(Self { bus, object });
            }
        }
        None
    }

    /// KWallet, if it holds the Secret Service's name.
    pub(super) async fn as_holder(bus: &'a Bus) -> Option<Self> {
        let (kwallet, holder) = (Self::find(bus, false).await?, bus.owner(SECRET_SERVICE).await?);
        (bus.owner(kwallet.object.0).await? == holder).then_some(kwallet)
    }

    pub(super) async fn is_open(&self, wallet: &str) -> Result<bool, KeyringError> {
        self.call("isOpen", &wallet).await
    }

    pub(super) async fn entry(&self, name: &KeyName<'_>) -> Result<Entry, KeyringError> {
        let (label, mut miss) = (bus::label(name), KeyMissing);
        for wallet in self.wallets().await? {
            if !self.is_open(&wallet).await? {
                if self.may_hold(&wallet, &label).await? {
                    miss = Locked;
                }
                continue;
            }
            let handle = self.handle(&wallet, CONSENT_DEADLINE).await?;
            let titles: Vec<String> = self.call("entryList", &(handle, FOLDER, APP)).await?;
            for title in titles.into_iter().filter(|title| title.starts_with(&label)) {
                let text: String =
                    self.call("readPassword", &(handle, FOLDER, &title, APP)).await?;
                if let Some(key) = bus::decode(name, text.into_bytes()) {
                    return Ok(Entry { key, place: vec![wallet, title] });
                }
            }
        }
        Err(miss)
    }

    /// With no entry, it only checks that it could.
    pub(super) async fn store(
        &self,
        entry: Option<(&KeyName<'_>, &str)>,
    ) -> Result<(), KeyringError> {
        let wallet = self.default_wallet().await?;
        if !self.is_open(&wallet).await? {
            return Err(Locked);
        }
        let Some((name, text)) = entry else { return Ok(()) };
        let handle = self.handle(&wallet, CONSENT_DEADLINE).await?;
        let taken: Vec<String> = self.call("entryList", &(handle, FOLDER, APP)).await?;
        let title = titles(&bus::label(name)).find(|title| !taken.contains(title));
        let arguments = (handle, FOLDER, title.unwrap_or_default(), text, APP);
        self.change("writePassword", &arguments).await
    }

    pub(super) async fn delete(&self, entry: &Entry) -> Result<(), KeyringError> {
        let [wallet, title] = &entry.place[..] else { return Err(KeyMissing) };
        let handle = self.handle(wallet, CONSENT_DEADLINE).await?;
        self.change("removeEntry", &(handle, FOLDER, title, APP)).await
    }

    /// Asks for the password of the wallet with that key, or else of the default one.
    pub(super) async fn open(&self, name: Option<&KeyName<'_>>) -> Result<(), KeyringError> {
        let mut wanted = None;
        if let Some(name) = name {
            for wallet in self.wallets().await? {
                if !self.is_open(&wallet).await?
                    && self.may_hold(&wallet, &bus::label(name)).await?
                {
                    wanted = Some(wallet);
                }
            }
        }
        let wallet = match wanted {
            Some(wallet) => wallet,
            None => self.default_wallet().await?,
        };
        self.handle(&wallet, PASSWORD_DEADLINE).await.map(drop).map_err(|_| Locked)
    }

    /// Writes the open wallets to disk, which KWallet would do only 5 s later.
    pub(super) async fn flush(&self) -> Result<(), KeyringError> {
        for wallet in self.wallets().await? {
            if self.is_open(&wallet).await? {
                let handle = self.handle(&wallet, CONSENT_DEADLINE).await?;
                let (name, path, interface) = self.object;
                let send = async {
                    let call = Message::method_call(path, "sync")?.destination(name)?;
                    self.bus.0.send(&call.interface(interface)?.build(&(handle, APP))?).await
                };
                within(DEADLINE, send).await?;
            }
        }
        // That call gets no reply, but this one is answered after it.
        self.wallets().await.map(drop)
    }

    async fn wallets(&self) -> Result<Vec<String>, KeyringError> {
        self.call("wallets", &()).await
    }

    /// One that exists: opening another would start a wizard.
    async fn default_wallet(&self) -> Result<String, KeyringError> {
        let wallet: String = self.call("networkWallet", &()).await?;
        if self.wallets().await?.contains(&wallet) {
            return Ok(wallet);
        }
        Err(unavailable("KWallet has no wallet; make one in KWalletManager"))
    }

    /// A closed wallet shows the digests of its entries' titles.
    async fn may_hold(&self, wallet: &str, label: &str) -> Result<bool, KeyringError> {
        for title in titles(label).take(MAX_GUESSES) {
            if !self.call("keyDoesNotExist", &(wallet, FOLDER, title)).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// This asks for the password if the wallet is closed.
    async fn handle(&self, wallet: &str, limit: Duration) -> Result<i32, KeyringError> {
        match self.bus.call(self.object, "open", &(wallet, NO_WINDOW, APP), limit).await? {
            handle @ 0.. => Ok(handle),
            _ => Err(unavailable("KWallet refused access to the wallet")),
        }
    }

    async fn change(
        &self,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<(), KeyringError> {
        match self.call(method, arguments).await? {
            0_i32 => self.flush().await,
            _ => Err(unavailable("KWallet refused the change")),
        }
    }

    async fn call<T: DeserializeOwned + Type>(
        &self,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<T, KeyringError> {
        self.bus.call(self.object, method, arguments, DEADLINE).await
    }
}

/// The titles that KWallet gives to items with one label, in its order.
fn titles(label: &str) -> impl Iterator<Item = String> {
    [label.to_owned()].into_iter().chain((0_u32..).map(move |copy| format!("{label}__{copy}_")))
}
