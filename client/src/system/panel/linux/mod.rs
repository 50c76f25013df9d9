//! The tray on a desktop bus: a StatusNotifierItem and its notifications.

mod item;
pub mod notices;

use std::{
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    sync::Arc,
    thread,
};

use flauth_common::Paths;
use futures_lite::StreamExt;
use ksni::TrayMethods;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zbus::{Connection, fdo::RequestNameFlags};

use self::item::TrayItem;
use super::{Action, Menu, Notice};
use crate::system::bus::{self, block_on, no_bus};

const WATCHER: &str = "org.kde.StatusNotifierWatcher";
const NO_HOST: &str = "no panel shows tray icons. On GNOME, install and turn on the AppIndicator \
                       extension; elsewhere, add a status tray to the panel";

type OnAction = Arc<dyn Fn(Action) + Send + Sync>;

/// The way to change what the desktop shows. No call blocks.
#[derive(Clone)]
pub(crate) struct Panel {
    menus: UnboundedSender<Menu>,
    notices: UnboundedSender<Option<Notice>>,
}

impl Panel {
    pub(crate) fn show(&self, menu: Menu) {
        let _ = self.menus.send(menu);
    }

    /// It replaces the notice before it.
    pub(crate) fn notify(&self, notice: Notice) {
        let _ = self.notices.send(Some(notice));
    }

    pub(crate) fn withdraw_notice(&self) {
        let _ = self.notices.send(None);
    }
}

/// Shows the tray for as long as `behaviour` runs, which it does on a thread of its own. The end
/// of the session arrives as [`Action::Quit`].
pub(crate) fn run(
    first: Menu,
    on_action: impl Fn(Action) + Send + Sync + 'static,
    behaviour: impl FnOnce(&Panel) + Send + 'static,
) -> Result<(), String> {
    let on_action: OnAction = Arc::new(on_action);
    block_on(async {
        let bus = Connection::session().await.map_err(no_bus)?;
        claim_session(&bus).await?;
        let is_on_gnome = bus::has_name(&bus, "org.gnome.Shell").await.map_err(no_bus)?;
        let item = TrayItem { menu: first, on_action: Arc::clone(&on_action), is_on_gnome };
        let item = item.assume_sni_available(true).spawn().await;
        let item = item
            .map_err(|cause| format!("the panel refused the icon: {cause}. Restart the panel"))?;

        let ((menus, menus_due), (notices, notices_due)) =
            (unbounded_channel(), unbounded_channel());
        tokio::spawn(show_menus(item, menus_due));
        let pressed = Arc::clone(&on_action);
        tokio::spawn(notices::serve(bus.clone(), notices_due, move |action| pressed(action)));
        tokio::spawn(async move {
            let mut messages = zbus::MessageStream::from(bus);
            while let Some(Ok(_)) = messages.next().await {}
            on_action(Action::Quit);
        });
        let (running, ended) = tokio::sync::oneshot::channel();
        thread::spawn(move || {
            behaviour(&Panel { menus, notices });
            running.send(())
        });
        let _ = ended.await;
        Ok(())
    })
}

/// Whether a panel would show the icon.
pub(crate) fn check() -> Result<String, String> {
    let has_host = bus::ask(async |bus| bus::has_name(bus, WATCHER).await)?;
    has_host.then(|| "a panel shows tray icons".to_owned()).ok_or_else(|| NO_HOST.to_owned())
}

async fn show_menus(item: ksni::Handle<TrayItem>, mut due: UnboundedReceiver<Menu>) {
    while let Some(menu) = due.recv().await {
        if due.is_empty() {
            item.update(|item| item.menu = menu).await;
        }
    }
}

/// One tray for each vault in a session.
async fn claim_session(bus: &Connection) -> Result<(), String> {
    let paths = Paths::from_env().map_err(|error| error.to_string())?;
    let vault = BuildHasherDefault::<DefaultHasher>::new().hash_one(paths.data);
    let name = format!("app.flauth.Tray.v{vault:x}");
    match bus.request_name_with_flags(name, RequestNameFlags::DoNotQueue.into()).await {
        Err(zbus::Error::NameTaken) => {
            Err("it is already running. Look for its icon on the panel".to_owned())
        }
        other => other.map(drop).map_err(no_bus),
    }
}
