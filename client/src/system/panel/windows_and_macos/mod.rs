//! The icon in the notification area or the menu bar, through tray-icon.

#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod shell;

use std::{
    collections::HashMap,
    fs::{File, TryLockError},
    ops::ControlFlow,
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use flauth_common::Paths;
use tray_icon::{
    TrayIcon,
    menu::{self as native, IsMenuItem, MenuEvent, MenuId, MenuItem, PredefinedMenuItem, Submenu},
};

use self::shell::Waker;
use super::{Action, Item, Menu, Notice};
use crate::system::files;

const NOTICE_LIFETIME: Duration = Duration::from_secs(6);

type OnAction = Arc<dyn Fn(Action) + Send + Sync>;
type Trouble = Box<dyn std::error::Error>;

enum Update {
    Menu(Menu),
    /// With the time at which it goes.
    Notice(Option<(Notice, Instant)>),
    Quit,
}

/// The way to change what the desktop shows. No call blocks.
pub(crate) struct Panel {
    updates: Sender<Update>,
    waker: Waker,
}

impl Panel {
    pub(crate) fn show(&self, menu: Menu) {
        self.send(Update::Menu(menu));
    }

    /// It replaces the notice before it. Its buttons are not shown.
    pub(crate) fn notify(&self, notice: Notice) {
        self.send(Update::Notice(Some((notice, Instant::now() + NOTICE_LIFETIME))));
        let waker = self.waker;
        thread::spawn(move || {
            thread::sleep(NOTICE_LIFETIME);
            waker.wake();
        });
    }

    pub(crate) fn withdraw_notice(&self) {
        self.send(Update::Notice(None));
    }

    fn send(&self, update: Update) {
        let _ = self.updates.send(update);
        self.waker.wake();
    }
}

/// Shows the tray for as long as `behaviour` runs, which it does on a thread of its own. For the
/// main thread.
pub(crate) fn run(
    first: Menu,
    on_action: impl Fn(Action) + Send + Sync + 'static,
    behaviour: impl FnOnce(&Panel) + Send + 'static,
) -> Result<(), String> {
    let _instance = claim_vault()?;
    let (updates, due) = mpsc::channel();
    let panel = Panel { updates, waker: Waker::for_this_thread() };
    panel.show(first);
    thread::spawn(move || {
        behaviour(&panel);
        panel.send(Update::Quit);
    });
    let mut view =
        View { due, on_action: Arc::new(on_action), icon: None, shown: None, notice_ends: None };
    shell::run_events(move || match view.catch_up() {
        Ok(flow) => flow.map_break(Ok),
        Err(cause) => {
            ControlFlow::Break(Err(format!("cannot show the icon: {cause}. Log in again")))
        }
    })
}

/// Whether a panel would show the icon.
pub(crate) fn check() -> Result<String, String> {
    shell::check()
}

/// One tray for each vault.
fn claim_vault() -> Result<File, String> {
    let paths = Paths::from_env().and_then(|paths| paths.create_private_folders().map(|()| paths));
    let path = paths.map_err(|error| error.to_string())?.data.join("tray.lock");
    let failed = |cause| format!("cannot lock {}: {cause}", path.display());
    let file = files::create_private(&path).or_else(|_| File::open(&path)).map_err(failed)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            Err("it is already running. Look for its icon near the clock".to_owned())
        }
        Err(TryLockError::Error(cause)) => Err(failed(cause)),
    }
}

struct View {
    due: Receiver<Update>,
    on_action: OnAction,
    /// Made at the first update, since macOS wants its event loop running by then.
    icon: Option<TrayIcon>,
    shown: Option<Menu>,
    notice_ends: Option<Instant>,
}

impl View {
    fn catch_up(&mut self) -> Result<ControlFlow<()>, Trouble> {
        let icon = match &self.icon {
            Some(icon) => icon.clone(),
            None => self.icon.insert(TrayIcon::builder().build()?).clone(),
        };
        if self.notice_ends.take_if(|ends| *ends <= Instant::now()).is_some() {
            shell::show_notice(&icon, None);
        }
        while let Ok(update) = self.due.try_recv() {
            match update {
                Update::Menu(menu) if self.shown.as_ref() == Some(&menu) => {}
                Update::Menu(menu) => self.draw(&icon, menu)?,
                Update::Notice(notice) => {
                    shell::show_notice(&icon, notice.as_ref().map(|(notice, _)| notice));
                    self.notice_ends = notice.map(|(_, ends)| ends);
                }
                Update::Quit => return Ok(ControlFlow::Break(())),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn draw(&mut self, icon: &TrayIcon, menu: Menu) -> Result<(), Trouble> {
        let (root, mut actions) = (native::Menu::new(), HashMap::new());
        for item in &menu.items {
            root.append(&*convert(item, &mut actions)?)?;
        }
        // No id is used twice, so a click on an older menu can never mean another account.
        let on_action = Arc::clone(&self.on_action);
        MenuEvent::set_event_handler(Some(Arc::new(move |click: MenuEvent| {
            if let Some(action) = actions.get(click.id()) {
                on_action(*action);
            }
        })));
        icon.set_menu(Some(Box::new(root)));
        let size = shell::icon_size();
        let picture = tray_icon::Icon::from_rgba(
            menu.icon.pixels(size).flatten().collect(),
            size.into(),
            size.into(),
        )?;
        // These fail while Explorer restarts.
        let drawn = icon.set_icon(Some(picture)).and(icon.set_tooltip(Some(&menu.tooltip)));
        self.shown = drawn.ok().map(|()| menu);
        Ok(())
    }
}

fn convert(
    item: &Item,
    actions: &mut HashMap<MenuId, Action>,
) -> native::Result<Box<dyn IsMenuItem>> {
    // A single ampersand would mark an access key.
    let literal = |label: &str| label.replace('&', "&&");
    Ok(match item {
        Item::Separator => Box::new(PredefinedMenuItem::separator()),
        Item::Text(text) => Box::new(MenuItem::new(literal(text), false, None)),
        Item::Button(label, action) => {
            let button = MenuItem::new(literal(label), true, None);
            actions.insert(button.id().clone(), *action);
            Box::new(button)
        }
        Item::Submenu(label, items) => {
            let submenu = Submenu::new(literal(label), true);
            for item in items {
                submenu.append(&*convert(item, actions)?)?;
            }
            Box::new(submenu)
        }
    })
}
