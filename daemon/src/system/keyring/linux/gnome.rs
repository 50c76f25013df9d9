//! gnome-keyring while another program holds the Secret Service's name. It serves the same
//! interface under a name of its own, which the `secret-service` crate cannot address.

use flauth_common::KeyringError::{self, KeyMissing, Locked};
use futures_lite::StreamExt;
use zbus::{
    Proxy,
    zvariant::{OwnedObjectPath, OwnedValue, Value},
};

use super::bus::{self, Bus, DEADLINE, Entry, Object, PASSWORD_DEADLINE, SECRET_SERVICE, within};
use crate::system::keyring::KeyName;

const NAME: &str = "org.gnome.keyring";
const SERVICE: Object<'_> = (NAME, "/org/freedesktop/secrets", "org.freedesktop.Secret.Service");
const ITEM: &str = "org.freedesktop.Secret.Item";

type Paths = Vec<OwnedObjectPath>;
/// The session, the cipher's parameters, the value and its type.
type Secret = (OwnedObjectPath, Vec<u8>, Vec<u8>, String);

pub(super) struct Gnome<'a>(&'a Bus);

impl<'a> Gnome<'a> {
    /// `None` also if it is the holder, and so has been asked already.
    pub(super) async fn find(bus: &'a Bus, may_start: bool) -> Option<Self> {
        if may_start {
            bus.start(NAME).await;
        }
        let owner = bus.owner(NAME).await?;
        (Some(owner) != bus.owner(SECRET_SERVICE).await).then_some(Self(bus))
    }

    pub(super) async fn entry(&self, name: &KeyName<'_>) -> Result<Entry, KeyringError> {
        let (unlocked, locked) = self.search(name).await?;
        let plain = ("plain", Value::from(""));
        let (_, session): (OwnedValue, OwnedObjectPath) =
            self.0.call(SERVICE, "OpenSession", &plain, DEADLINE).await?;
        for item in unlocked {
            let ((_, _, text, _),): (Secret,) =
                self.0.call((NAME, &item, ITEM), "GetSecret", &session, DEADLINE).await?;
            if let Some(key) = bus::decode(name, text) {
                return Ok(Entry { key, place: vec![item.to_string()] });
            }
        }
        Err(if locked.is_empty() { KeyMissing } else { Locked })
    }

    pub(super) async fn delete(&self, entry: &Entry) -> Result<(), KeyringError> {
        let [item] = &entry.place[..] else { return Err(KeyMissing) };
        self.0.call::<OwnedObjectPath>((NAME, item, ITEM), "Delete", &(), DEADLINE).await.map(drop)
    }

    /// Asks for the password of the collection with that key.
    pub(super) async fn open(&self, name: &KeyName<'_>) -> Result<(), KeyringError> {
        let (_, locked) = self.search(name).await?;
        let (_, prompt): (Paths, OwnedObjectPath) =
            self.0.call(SERVICE, "Unlock", &locked, DEADLINE).await?;
        if prompt.as_str() == "/" {
            return Ok(());
        }
        let is_dismissed = async {
            let prompt =
                Proxy::new(&self.0.0, NAME, prompt, "org.freedesktop.Secret.Prompt").await?;
            let mut ends = prompt.receive_signal("Completed").await?;
            prompt.call_method("Prompt", &"").await?;
            let end = ends.next().await.ok_or(zbus::Error::InvalidReply)?;
            end.body().deserialize::<(bool, OwnedValue)>().map(|(dismissed, _)| dismissed)
        };
        match within(PASSWORD_DEADLINE, is_dismissed).await {
            Ok(false) => Ok(()),
            _ => Err(Locked),
        }
    }

    /// The unlocked items of that name, and the locked ones.
    async fn search(&self, name: &KeyName<'_>) -> Result<(Paths, Paths), KeyringError> {
        self.0.call(SERVICE, "SearchItems", &bus::attributes(name), DEADLINE).await
    }
}
