//! The RemoteDesktop portal of GNOME and Plasma, in a version that remembers the user's answer.
//!
//! These desktops do not say which window has the focus, so this relies on their giving it back to
//! the one before the picker. That is why the user turns it on, and the picker never asks.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock, mpsc},
    thread,
    time::Duration,
};

use flauth_client::system::files;
use flauth_common::Paths;
use flauth_otp::SecretText;
use zbus::zvariant::OwnedObjectPath;

use crate::system::{
    portal::{self, Options, Portal, Refusal},
    typing::{KEY_INTERVAL, Permission, Typist, Untyped},
};

const NAME: &str = "RemoteDesktop";
/// The first with `persist_mode`.
const VERSION: u32 = 2;
const KEYBOARD: u32 = 1;
const UNTIL_REVOKED: u32 = 2;
/// For the compositor to close the picker and move the focus, which it does not report.
const RETURN_TIME: Duration = Duration::from_millis(60);
const START_LIMIT: Duration = Duration::from_secs(3);

pub(super) struct Keyboard {
    is_ready: Arc<OnceLock<()>>,
    codes: async_channel::Sender<SecretText>,
    outcome: mpsc::Receiver<Result<(), Refusal>>,
}

impl Keyboard {
    /// The session starts meanwhile. `None` unless the user has allowed it.
    pub(super) fn prepare(paths: &Paths) -> Option<Self> {
        let record = record(paths);
        let token = fs::read_to_string(&record).ok()?;
        let ((codes, wanted), (done, outcome)) = (async_channel::bounded(1), mpsc::channel());
        let is_ready = Arc::new(OnceLock::new());
        let ready = Arc::clone(&is_ready);
        thread::spawn(move || {
            let typed = portal::with(NAME, VERSION, async |portal| {
                let session = start(portal, &record, Some(token)).await?;
                ready.get_or_init(|| ());
                let code: SecretText = wanted.recv().await.map_err(|_| Refusal::Declined)?;
                for character in code.expose().chars() {
                    tokio::time::sleep(KEY_INTERVAL).await;
                    for is_down in [1u32, 0] {
                        let key = (&session, Options::new(), character as i32, is_down);
                        portal.call("NotifyKeyboardKeysym", &key).await?;
                    }
                }
                Ok(())
            });
            done.send(typed).is_ok()
        });
        Some(Self { is_ready, codes, outcome })
    }
}

impl Typist for Keyboard {
    fn type_code(&mut self, code: &str) -> Result<(), Untyped> {
        thread::sleep(RETURN_TIME);
        // A session that is late may be asking the user, who is then somewhere else.
        let outcome = match self.is_ready.get() {
            Some(()) => self.codes.try_send(code.into()).map(|()| self.outcome.recv())??,
            None => self.outcome.try_recv().map_err(|_| Untyped::because("the portal is late"))?,
        };
        outcome.map_err(|refusal| Untyped::Failed(format!("portal: {refusal:?}")))
    }
}

impl Drop for Keyboard {
    /// A session that is still starting has spent the token, and has yet to store the next.
    fn drop(&mut self) {
        self.codes.close();
        let _ = self.outcome.recv_timeout(START_LIMIT);
    }
}

pub(super) fn permission(paths: &Paths) -> Permission {
    match portal::with(NAME, VERSION, async |_| Ok(())) {
        Ok(()) if record(paths).exists() => Permission::Given,
        Ok(()) => Permission::Wanted,
        Err(_) => Permission::Impossible,
    }
}

/// Has the desktop ask the user. Whether they agreed, and it will remember that.
pub(crate) fn allow(paths: &Paths) -> bool {
    let record = record(paths);
    portal::with(NAME, VERSION, async |portal| start(portal, &record, None).await).is_ok()
        && record.exists()
}

pub(crate) fn disallow(paths: &Paths) -> io::Result<()> {
    fs::remove_file(record(paths))
}

fn record(paths: &Paths) -> PathBuf {
    paths.data.join("typing-permission")
}

async fn start(
    portal: &Portal,
    record: &Path,
    token: Option<String>,
) -> Result<OwnedObjectPath, Refusal> {
    let session = portal.create_session().await?;
    let mut options =
        Options::from([("types", KEYBOARD.into()), ("persist_mode", UNTIL_REVOKED.into())]);
    options.extend(token.map(|token| ("restore_token", token.into())));
    // A token works once. If the desktop has forgotten it and asks, it must not ask at each pick.
    let _ = fs::remove_file(record);
    portal.request("SelectDevices", &(&session, options)).await?;
    let started = portal.request("Start", &(&session, "", Options::new())).await?;
    if started.number("devices").unwrap_or(0) & KEYBOARD == 0 {
        return Err(Refusal::Declined);
    }
    if let Some(token) = started.text("restore_token") {
        files::replace(record, &token).map_err(|cause| Refusal::Failed(cause.to_string()))?;
    }
    Ok(session)
}
