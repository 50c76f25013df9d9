//! What the keyrings share: calls with deadlines, their errors, and how an entry is named.

use std::{collections::HashMap, fs, time::Duration};

use data_encoding::HEXLOWER;
use flauth_common::KeyringError;
use secret_service::Error;
use serde::{Serialize, de::DeserializeOwned};
use zbus::{
    Connection,
    zvariant::{DynamicType, Type},
};
use zeroize::Zeroizing;

use crate::system::keyring::KeyName;

pub(super) const SECRET_SERVICE: &str = "org.freedesktop.secrets";
pub(super) const GNOME_KEYRING: &str = "gnome-keyring";
pub(super) const KWALLET: &str = "KWallet";

pub(super) const DEADLINE: Duration = Duration::from_secs(5);
/// KeePassXC, though open, asks its user before it hands out or deletes an item. KWallet can be
/// set to do the like.
pub(super) const CONSENT_DEADLINE: Duration = Duration::from_secs(30);
/// To type a keyring's password.
pub(super) const PASSWORD_DEADLINE: Duration = Duration::from_secs(90);

/// An object's bus name, path and interface.
pub(super) type Object<'a> = (&'a str, &'a str, &'a str);
const DBUS: Object<'_> = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus");

/// A key, and where its keyring has it.
pub(super) struct Entry {
    pub(super) key: Zeroizing<Vec<u8>>,
    pub(super) place: Vec<String>,
}

/// The session bus. Hanging up closes the dialogs that gnome-keyring shows for us.
pub(super) struct Bus(pub(super) Connection);

impl Bus {
    pub(super) async fn connect() -> Result<Self, KeyringError> {
        within(DEADLINE, Connection::session()).await.map(Self)
    }

    pub(super) async fn call<T: DeserializeOwned + Type>(
        &self,
        (name, path, interface): Object<'_>,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
        limit: Duration,
    ) -> Result<T, KeyringError> {
        let call = self.0.call_method(Some(name), path, Some(interface), method, arguments);
        within(limit, async { call.await?.body().deserialize() }).await
    }

    /// The connection that has this name.
    pub(super) async fn owner(&self, name: &str) -> Option<String> {
        self.call(DBUS, "GetNameOwner", &name, DEADLINE).await.ok()
    }

    /// Whether a service runs, if need be by starting it.
    pub(super) async fn start(&self, name: &str) -> bool {
        self.call::<u32>(DBUS, "StartServiceByName", &(name, 0_u32), DEADLINE).await.is_ok()
    }

    /// The program that holds the Secret Service's name.
    pub(super) async fn holder(&self) -> Option<String> {
        let pid = self.call::<u32>(DBUS, "GetConnectionUnixProcessID", &SECRET_SERVICE, DEADLINE);
        let command = fs::read_to_string(format!("/proc/{}/comm", pid.await.ok()?));
        let known = match command.as_deref().unwrap_or_default().trim() {
            "" => "another keyring",
            "kwalletd5" | "kwalletd6" | "ksecretd" => KWALLET,
            "gnome-keyring-d" => GNOME_KEYRING,
            "keepassxc" => "KeePassXC",
            other => other,
        };
        Some(known.to_owned())
    }
}

pub(super) fn label(name: &KeyName<'_>) -> String {
    format!("Flauth device key for vault {}", name.vault)
}

pub(super) fn attributes<'a>(name: &'a KeyName<'_>) -> HashMap<&'a str, &'a str> {
    HashMap::from([("application", "flauthd"), ("vault", &name.vault), ("key", &name.key)])
}

/// The key that a stored text spells, if it is the one of that name.
pub(super) fn decode(name: &KeyName<'_>, text: Vec<u8>) -> Option<Zeroizing<Vec<u8>>> {
    let key = Zeroizing::new(HEXLOWER.decode(&Zeroizing::new(text)).ok()?);
    (name.fits)(&key).then_some(key)
}

pub(super) fn unavailable(cause: &str) -> KeyringError {
    KeyringError::Unavailable { cause: cause.to_owned() }
}

pub(super) async fn within<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, impl Into<Error>>>,
) -> Result<T, KeyringError> {
    let result = tokio::time::timeout(limit, call).await.map_err(|_| KeyringError::Silent)?;
    result.map_err(|error| match error.into() {
        Error::Locked => KeyringError::Locked,
        Error::Prompt => unavailable("its request for your consent was refused"),
        Error::NoResult => unavailable("it has no default collection"),
        Error::Unavailable
        | Error::Zbus(
            zbus::Error::InputOutput(_) | zbus::Error::Connection(..) | zbus::Error::Address(_),
        ) => unavailable("no Secret Service in this session"),
        Error::Zbus(zbus::Error::MethodError(name, ..)) if name.ends_with("ServiceUnknown") => {
            unavailable("no Secret Service in this session")
        }
        other => unavailable(&other.to_string()),
    })
}
