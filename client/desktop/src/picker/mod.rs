//! The picker: PIN, Enter, a few letters, Enter, and the code is typed where the user was.

mod delivery;
mod drawing;
mod driver;
mod recents;
mod rules;

use std::{sync::mpsc, thread, time::Duration};

use async_channel::{Sender, unbounded};
use flauth_client::{system::instance::Program, tasks::live::Follower};
use flauth_common::{Paths, settings::Settings};
use slint::{
    CloseRequestResponse, ComponentHandle,
    winit_030::{
        EventResult, WinitWindowAccessor,
        winit::{
            dpi::PhysicalPosition,
            event::WindowEvent,
            keyboard::{Key, NamedKey},
            window::Window,
        },
    },
};

use self::{driver::Driver, recents::Recents, rules::Input};
use crate::{
    shared::{shell, work},
    system::{display, typing},
    ui::{Accounts, PickerModel, PickerWindow, Shell},
};

/// Until it has heard from the daemon, the picker cannot tell a PIN from a search.
const DAEMON_LIMIT: Duration = Duration::from_secs(15);

pub(crate) fn run(paths: &Paths, settings: Settings) -> Result<(), String> {
    // The shortcut may repeat while it is held.
    let Some(instance) = Program::Picker.claim(paths).transpose() else { return Ok(()) };
    let (inputs, received) = unbounded();
    let (news, (heard, first_news)) = (inputs.clone(), mpsc::channel());
    let recents = Recents::default();
    let _follower = Follower::start(move |snapshot| {
        let ranks = recents.of(&snapshot);
        let _ = (news.try_send(Input::Changed(snapshot, ranks)), heard.send(()));
    });
    let (typing_paths, may_type) = (paths.clone(), !settings.picker.always_copy);
    let typist = thread::spawn(move || may_type.then(|| typing::prepare(&typing_paths)).flatten());

    display::start()?;
    let ui = PickerWindow::new().map_err(display::failed)?;
    shell::dress(&ui.global::<Shell>(), &settings.window);
    connect(&ui, &inputs);
    // It must have seen which window has the focus before ours takes it.
    let typist = typist.join().ok().flatten();
    let mut driver = Driver::new(ui.clone_strong(), inputs, typist, instance.ok());
    let _ = first_news.recv_timeout(DAEMON_LIMIT);
    while let Ok(input) = received.try_recv() {
        driver.take(input);
    }
    let window = ui.clone_strong();
    work::spawn(async move {
        if let Ok(window) = window.window().winit_window().await {
            window.set_content_protected(settings.window.hide_from_capture);
            place(&window);
        }
    });
    work::spawn(async move {
        while let Ok(input) = received.recv().await {
            driver.take(input);
        }
    });
    ui.show().and_then(|()| slint::run_event_loop_until_quit()).map_err(display::failed)
}

fn connect(ui: &PickerWindow, inputs: &Sender<Input>) {
    let send = || {
        let inputs = inputs.clone();
        move |input| _ = inputs.try_send(input)
    };
    macro_rules! relay {
        (|$($argument:ident),*| $input:expr) => {{
            let send = send();
            move |$($argument),*| send($input)
        }};
        (|| $input:expr) => { relay!(| | $input) };
    }
    let (model, list) = (ui.global::<PickerModel>(), ui.global::<Accounts>());
    model.on_searched(relay!(|query| Input::Searched(String::from(query))));
    model.on_stepped(relay!(|by| Input::Stepped(by)));
    model.on_entered(relay!(|with_shift| Input::Entered { with_shift }));
    model.on_dismissed(relay!(|| Input::Dismissed));
    model.on_window_wanted(relay!(|| Input::WindowWanted));
    list.on_viewed(relay!(|height| Input::Viewed(height)));
    list.on_chosen(relay!(|position| Input::Clicked(position)));

    let (weak, submit) = (ui.as_weak(), send());
    model.on_submitted(move |typed| {
        // Here and now, as the next key may be waiting behind this one.
        if let Some(ui) = weak.upgrade().filter(|_| !typed.is_empty()) {
            ui.global::<PickerModel>().set_asks_for("".into());
            ui.global::<PickerModel>().set_is_submitting(true);
            ui.invoke_start_search();
        }
        submit(Input::Submitted(typed.as_str().into()));
    });
    let close = send();
    ui.window().on_close_requested(move || {
        close(Input::Dismissed);
        CloseRequestResponse::KeepWindowShown
    });
    let (weak, send) = (ui.as_weak(), send());
    ui.window().on_winit_window_event(move |_, event| {
        match event {
            WindowEvent::RedrawRequested => send(Input::Drawn),
            WindowEvent::Focused(has_focus) => send(Input::Focused(*has_focus)),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.logical_key == Key::Named(NamedKey::Enter) =>
            {
                send(Input::EnterIsDown(event.state.is_pressed()));
            }
            _ => {}
        }
        if weak.upgrade().is_some_and(|ui| shell::note_input(ui.window(), &ui.global(), event)) {
            send(Input::Used);
        }
        EventResult::Propagate
    });
}

/// A little above the middle of its screen, and with the keys. Wayland decides both by itself.
fn place(window: &Window) {
    if let Some(screen) = window.current_monitor() {
        let (corner, room, size) = (screen.position(), screen.size(), window.outer_size());
        let x = corner.x + (room.width.saturating_sub(size.width) / 2) as i32;
        let y = corner.y + (room.height.saturating_sub(size.height) / 3) as i32;
        window.set_outer_position(PhysicalPosition::new(x, y));
    }
    display::focus(window);
}
