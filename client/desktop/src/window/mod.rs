//! The window. `screens` says what each screen holds and does; the rest runs them.

mod account_list;
mod app;
mod board;
mod codes;
mod director;
mod flow;
mod page;
mod proof;
mod reminder;
mod screens;
mod shown;
mod wiring;

use std::{
    rc::Rc,
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use async_channel::unbounded;
use flauth_client::{
    ServiceFiles,
    system::instance::{Instance, Program},
    tasks::{
        live::Follower,
        window::{self, View},
    },
    text,
};
use flauth_common::{Paths, settings::Settings};
use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};
use slint::{ComponentHandle, Image, winit_030::WinitWindowAccessor};

use self::{app::App, flow::Place};
use crate::{shared::work, system::display, ui::MainWindow};

/// A daemon that answers this soon is in the first frame.
const FIRST_NEWS_LIMIT: Duration = Duration::from_millis(300);
/// The first frame does not wait for the title bar's icon.
const ICON_DELAY: Duration = Duration::from_millis(100);
/// For how long another window may take to start listening, or to exit.
const HANDOVER_LIMIT: Duration = Duration::from_secs(15);

/// What the window was started for.
#[derive(Serialize, Deserialize)]
pub(crate) enum Wish {
    Accounts,
    Import,
    Link(SecretText),
}

/// From a second start to the first: its wish, and its right to the focus.
type Handover = (Wish, Option<String>);

pub(crate) fn run(
    paths: Paths,
    settings: Settings,
    service_files: &'static ServiceFiles,
    wish: Wish,
) -> Result<(), String> {
    let handover = (wish, display::activation_token());
    let instance = match claim(&paths, &handover)? {
        Claim::HandedOver => return Ok(()),
        Claim::Ours(instance) => instance,
    };
    let ((wishes, wished), (news, snapshots)) = (unbounded(), unbounded());
    if let Some(Ok(messages)) = instance.as_ref().map(Instance::messages::<Handover>) {
        thread::spawn(move || messages.for_each(|handover| _ = wishes.try_send(handover)));
    }
    let (heard, first_news) = mpsc::channel();
    let follower = Follower::start(move |snapshot| _ = (news.try_send(snapshot), heard.send(())));

    display::start()?;
    let ui = MainWindow::new().map_err(display::failed)?;
    let app = App::new(ui, paths, settings, service_files, follower);
    wiring::connect(&app);
    grant(&app, handover.0);
    let _ = first_news.recv_timeout(FIRST_NEWS_LIMIT);
    drop(first_news);
    if let Ok(snapshot) = snapshots.try_recv() {
        app.follow(snapshot);
    }
    director::start(&app);
    let (following, granting) = (Rc::clone(&app), Rc::clone(&app));
    work::spawn(async move {
        while let Ok(snapshot) = snapshots.recv().await {
            following.follow(snapshot);
        }
    });
    work::spawn(async move {
        while let Ok((wish, token)) = wished.recv().await {
            grant(&granting, wish);
            display::raise(granting.ui.window(), token);
        }
    });
    let decorating = Rc::clone(&app);
    work::spawn(async move {
        if decorating.ui.window().winit_window().await.is_ok() {
            decorating.apply(decorating.settings());
            work::sleep(ICON_DELAY).await;
            let svg = service_files.iter().find(|(name, _)| *name == "flauth.svg");
            let icon = svg.and_then(|(_, svg)| Image::load_from_svg_data(svg.as_bytes()).ok());
            decorating.ui.set_emblem(icon.unwrap_or_default());
        }
    });
    // Not until the last window closes, as a scan hides it.
    app.ui.show().and_then(|()| slint::run_event_loop_until_quit()).map_err(display::failed)
}

enum Claim {
    HandedOver,
    /// `None` where the vault's folder cannot be written, which the daemon will say.
    Ours(Option<Instance>),
}

fn claim(paths: &Paths, handover: &Handover) -> Result<Claim, String> {
    let (started, mut has_spawned) = (Instant::now(), false);
    while started.elapsed() < HANDOVER_LIMIT {
        if Program::Window.tell(paths, handover) {
            return Ok(Claim::HandedOver);
        }
        if !matches!(handover.0, Wish::Link(_)) {
            match Program::Window.claim(paths) {
                Ok(None) => {}
                instance => return Ok(Claim::Ours(instance.ok().flatten())),
            }
        } else if !std::mem::replace(&mut has_spawned, true) {
            // The link is in this process's arguments, which others can list. So this one ends.
            window::open(View::Accounts).map_err(|failure| text::sentence(&failure))?;
        }
        thread::sleep(Duration::from_millis(10));
    }
    Err(tr!("Flauth's window does not answer. Close it, and try again.").to_owned())
}

fn grant(app: &App, wish: Wish) {
    match wish {
        Wish::Accounts => {}
        Wish::Import => app.interrupt(Place::Import),
        Wish::Link(link) => app.interrupt(Place::Link(link)),
    }
}
