//! The tray on a desktop bus: a StatusNotifierItem and its notifications.
//! Errors are reasons to show the user.

mod item;
mod notices;

use std::{
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    sync::Arc,
    thread,
    time::Duration,
};

use flauth_proto::Paths;
use futures_lite::StreamExt;
use ksni::TrayMethods;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zbus::{
    Connection,
    fdo::{DBusProxy, RequestNameFlags},
    names::BusName,
};

use self::item::TrayItem;
use crate::tray::menu::{Action, Menu, Notice};

const WATCHER: &str = "org.kde.StatusNotifierWatcher";
const NO_HOST: &str = "no panel shows tray icons. On GNOME, install the AppIndicator extension; \
                       elsewhere, add a status tray to the panel";
const CALL_LIMIT: Duration = Duration::from_secs(10);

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
        let item = TrayItem { menu: first, on_action: Arc::clone(&on_action) };
        let item = item.assume_sni_available(true).spawn().await;
        let item = item
            .map_err(|cause| format!("the panel refused the icon: {cause}. Restart the panel"))?;

        let ((menus, menus_due), (notices, notices_due)) =
            (unbounded_channel(), unbounded_channel());
        tokio::spawn(show_menus(item, menus_due));
        tokio::spawn(notices::serve(bus.clone(), notices_due, Arc::clone(&on_action)));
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
    let has_host = async {
        let bus = Connection::session().await.map_err(no_bus)?;
        let watcher = BusName::from_static_str(WATCHER).map_err(no_bus)?;
        DBusProxy::new(&bus).await.map_err(no_bus)?.name_has_owner(watcher).await.map_err(no_bus)
    };
    let answer =
        block_on(async { tokio::time::timeout(CALL_LIMIT, has_host).await.map_err(no_bus)? });
    answer?.then(|| "a panel shows tray icons".to_owned()).ok_or_else(|| NO_HOST.to_owned())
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

fn block_on<T>(work: impl Future<Output = Result<T, String>>) -> Result<T, String> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|cause| format!("cannot start: {cause}"))?.block_on(work)
}

fn no_bus(cause: impl std::fmt::Display) -> String {
    format!("cannot reach the session bus ({cause}). The tray needs a desktop session")
}
