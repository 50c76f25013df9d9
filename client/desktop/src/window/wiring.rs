//! From the toolkit's callbacks and the system's window events to the app.

use std::{rc::Rc, time::Duration};

use flauth_client::{
    connection::{Connection, as_owner},
    tasks::settings,
};
use flauth_common::Target;
use slint::{
    CloseRequestResponse, ComponentHandle, Model, Timer, TimerMode,
    platform::WindowEvent as ToolkitEvent,
    winit_030::{
        EventResult, WinitWindowAccessor,
        winit::{event::WindowEvent, keyboard::NamedKey},
    },
};

use super::app::{App, Input, Phase};
use crate::{
    shared::{
        rows, shell,
        trouble::Trouble,
        work::{self, off_thread},
    },
    ui::{Accounts, Command, ListModel, PageModel, Shell},
};

/// After this the caret of a locked window stops blinking, which is all that would wake it.
const CARET_TIME: Duration = Duration::from_millis(1500);

/// A callback that has the app. The two keep each other alive for as long as the process runs.
macro_rules! with {
    ($app:ident, |$($argument:pat_param),*| $body:expr) => {{
        let $app = Rc::clone($app);
        move |$($argument),*| $body
    }};
    ($app:ident, || $body:expr) => { with!($app, | | $body) };
}

pub(crate) fn connect(app: &Rc<App>) {
    connect_page(app);
    connect_list(app);
    let quit = || _ = slint::quit_event_loop();
    app.ui.on_close_wanted(quit);
    app.ui.window().on_close_requested(move || {
        quit();
        CloseRequestResponse::HideWindow
    });
    app.ui.on_lock_wanted(with!(app, || lock(&app)));
    app.ui.on_toast_acted(with!(app, || undo(&app)));
    let caret = Timer::default();
    app.ui.window().on_winit_window_event(with!(app, |_, event| {
        if *event == WindowEvent::RedrawRequested && app.is_between_screens() {
            return EventResult::PreventDefault;
        }
        follow(&app, event, &caret);
        EventResult::Propagate
    }));
}

fn connect_page(app: &Rc<App>) {
    let page = app.ui.global::<PageModel>();
    // A second press must not wait behind the work of the first.
    let press = |app: &App, input| {
        if !app.is_working.get() {
            app.send(input);
        }
    };
    page.on_back(with!(app, || app.send(Input::Back)));
    page.on_pressed(with!(app, |at| press(&app, Input::Pressed(at as usize))));
    page.on_acted(with!(app, |at| press(&app, Input::Acted(at as usize))));
    page.on_accepted(with!(app, || press(
        &app,
        Input::Accepted(app.blocks.iter().map(|block| block.value).collect())
    )));
    page.on_chosen(with!(app, |at, option| press(
        &app,
        Input::Chosen(at as usize, option as usize)
    )));
    page.on_edited(with!(app, |at, value| {
        if let Some(mut block) = app.blocks.row_data(at as usize) {
            block.value = value;
            app.blocks.set_row_data(at as usize, block);
            app.send(Input::Edited(at as usize));
        }
    }));
}

fn connect_list(app: &Rc<App>) {
    let (list, accounts) = (app.ui.global::<ListModel>(), app.ui.global::<Accounts>());
    list.on_searched(with!(app, |query| {
        app.board.borrow_mut().change(|list| list.search(&query));
        app.repaint();
    }));
    list.on_filtered(with!(app, |chip| {
        app.board.borrow_mut().change(|list| list.choose_filter(chip as usize));
        app.repaint();
    }));
    list.on_stepped(with!(app, |by| {
        app.board.borrow_mut().change(|list| list.listing.step(by));
        app.repaint();
    }));
    list.on_commanded(with!(app, |command| match command {
        Command::Lock => lock(&app),
        Command::Undo => undo(&app),
        other => app.send(Input::Commanded(other)),
    }));
    accounts.on_viewed(with!(app, |height| {
        app.board.borrow_mut().rows.height = height;
        app.repaint();
    }));
    // By the account, as the list may change before the input's turn comes.
    let select = |app: &App, position: i32, input: fn(_) -> Input| {
        let id = app.board.borrow().list.listing.at(position as usize).map(|account| account.id);
        app.board.borrow_mut().list.listing.select(position as usize);
        app.repaint();
        id.into_iter().for_each(|id| app.send(input(id)));
    };
    accounts.on_chosen(with!(app, |position| select(&app, position, Input::Copy)));
    accounts.on_opened(with!(app, |position| select(&app, position, Input::Open)));
    accounts
        .on_dragged(with!(app, |from, to| app.send(Input::Dragged(from as usize, to as usize))));
}

fn follow(app: &Rc<App>, event: &WindowEvent, caret: &Timer) {
    let shell = app.ui.global::<Shell>();
    let is_input = shell::note_input(app.ui.window(), &shell, event);
    match event {
        WindowEvent::RedrawRequested => app.before_frame(),
        // Here, as the toolkit drops the focus when its control is scrolled out of view.
        WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
            if event.logical_key == NamedKey::Escape && event.state.is_pressed() =>
        {
            app.tell_presence();
            app.send(Input::Back);
        }
        WindowEvent::Focused(has_focus) => {
            app.has_focus.set(*has_focus);
            shell.set_resting(false);
            app.tell_presence();
            if *has_focus {
                // Another program may have changed them.
                app.apply(settings::load(&app.paths).unwrap_or(app.settings()));
                app.ui.window().request_redraw();
            }
            app.send(Input::Changed);
        }
        _ if is_input && app.has_focus.get() => app.tell_presence(),
        _ => {}
    }
    let is_key = is_input && !matches!(event, WindowEvent::CursorMoved { .. });
    if shell.get_resting()
        && (is_key || matches!(event, WindowEvent::Ime(_)) || app.phase() == Phase::Open)
    {
        shell.set_resting(false);
        app.ui.window().dispatch_event(ToolkitEvent::WindowActiveChanged(true));
    }
    if app.phase() == Phase::Locked && !shell.get_resting() && (is_key || !caret.running()) {
        caret.start(TimerMode::SingleShot, CARET_TIME, with!(app, || rest(&app)));
    }
}

/// The toolkit's caret blinks for as long as it takes the window for active.
fn rest(app: &App) {
    if app.phase() == Phase::Locked && app.has_focus.get() {
        app.ui.global::<Shell>().set_resting(true);
        app.ui.window().dispatch_event(ToolkitEvent::WindowActiveChanged(false));
    }
}

/// Beside whatever the screen is doing, so that nothing delays it.
fn lock(app: &Rc<App>) {
    let app = Rc::clone(app);
    work::spawn(async move {
        if let Err(error) = off_thread(|| as_owner(Connection::lock)).await {
            app.toast(&Trouble::from(error).sentence);
        }
    });
}

fn undo(app: &Rc<App>) {
    let (app, Some(id)) = (Rc::clone(app), app.removed.take()) else { return };
    work::spawn(async move {
        match off_thread(move || as_owner(|daemon| daemon.restore(Target::Id(id)))).await {
            Ok(_) if app.phase() != Phase::Open => {}
            Ok(account) => {
                app.board.borrow_mut().bring_into_view(id);
                app.repaint();
                app.toast(&tr!("{name} is back.", name = rows::label(&account.details)));
            }
            Err(error) => app.toast(&Trouble::from(error).sentence),
        }
    });
}
