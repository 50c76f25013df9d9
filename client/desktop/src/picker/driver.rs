//! Carrying out what the picker's rules decide.

use std::{
    thread,
    time::{Duration, Instant},
};

use async_channel::Sender;
use flauth_client::{
    connection::as_owner,
    system::instance::Instance,
    tasks::{
        copy, keyring, unlock,
        window::{self, View},
    },
    text,
};
use flauth_common::{Credential, Methods, settings::Settings};
use slint::{ComponentHandle, JoinHandle, Timer, TimerMode};

use super::{
    delivery, drawing,
    rules::{Effect, Input, Picker, Stage},
};
use crate::{
    shared::{
        gate,
        presence::Presence,
        rows::Rows,
        work::{self, off_thread},
    },
    system::{display, typing::Typist},
    ui::{PickerModel, PickerWindow},
};

const ROW_HEIGHT: f32 = 50.0;

pub(super) struct Driver {
    picker: Picker,
    ui: PickerWindow,
    inputs: Sender<Input>,
    instance: Option<Instance>,
    typist: Option<Box<dyn Typist>>,
    presence: Presence,
    rows: Rows,
    finger: Option<JoinHandle<()>>,
    tick: Timer,
    leaving: Timer,
}

impl Driver {
    pub(super) fn new(
        ui: PickerWindow,
        inputs: Sender<Input>,
        typist: Option<Box<dyn Typist>>,
        instance: Option<Instance>,
    ) -> Self {
        let (picker, presence) = (Picker::new(typist.is_some()), Presence::start());
        let rows = Rows::new(&ui.global(), ROW_HEIGHT, 5.0 * ROW_HEIGHT);
        let (finger, tick, leaving) = Default::default();
        Self { picker, ui, inputs, instance, typist, presence, rows, finger, tick, leaving }
    }

    pub(super) fn take(&mut self, input: Input) {
        match input {
            Input::Submitted(_) => self.ui.global::<PickerModel>().set_is_submitting(false),
            Input::Viewed(height) => self.rows.height = height,
            _ => {}
        }
        let (is_frame, now) = (matches!(input, Input::Drawn), Instant::now());
        for effect in self.picker.take(input, now, text::since_unix_epoch().as_secs()) {
            self.carry_out(effect);
        }
        if is_frame || matches!(self.picker.stage, Stage::Closing) {
            return;
        }
        drawing::draw(&self.picker, &self.ui, &self.rows, now);
        if let Some(left) = self.picker.countdown(now) {
            let to_next_second = Duration::from_millis(u64::from(left.subsec_millis()) + 10);
            self.after(&self.tick, to_next_second, || Input::Tick);
        }
    }

    fn carry_out(&mut self, effect: Effect) {
        let inputs = self.inputs.clone();
        let clear_after = self.picker.snapshot.status().map(|it| it.clear_clipboard_after);
        let clear_after = clear_after.unwrap_or(Settings::default().clear_clipboard_after);
        match effect {
            Effect::StartSearch => {
                self.ui.global::<PickerModel>().set_asks_for("".into());
                self.ui.invoke_start_search();
            }
            Effect::RevealSelection => self.rows.reveal(&self.ui.global(), &self.picker.listing),
            Effect::HoldVaultOpen => self.presence.touch(),
            Effect::LeaveAfter(Some(time)) => {
                self.after(&self.leaving, time, || Input::StayedUnfocused)
            }
            Effect::LeaveAfter(None) => self.leaving.stop(),
            Effect::StartFinger(status) => {
                let verdict = gate::await_finger(status);
                let wait = async move { _ = inputs.try_send(Input::FingerVerdict(verdict.await)) };
                self.finger = slint::spawn_local(wait).ok();
            }
            Effect::StopFinger => self.finger.take().into_iter().for_each(JoinHandle::abort),
            Effect::ReadyKeyring(methods) => {
                _ = thread::spawn(move || ready_keyring(methods, &inputs))
            }
            Effect::Unlock(credential, methods) => self.work(move || {
                if credential == Credential::Device {
                    ready_keyring(methods, &inputs);
                }
                Input::Verdict(as_owner(|daemon| unlock::submit(daemon, credential)))
            }),
            Effect::Fetch(id, needed) => self.work(move || Input::Fetched(copy::fetch(id, needed))),
            Effect::Copy(code) => {
                self.work(move || {
                    Input::Copied(delivery::copy(&code, clear_after).map_err(Into::into))
                });
            }
            Effect::Type(code) => {
                let typist = self.typist.take();
                self.finish(move || {
                    _ = typist.map(|it| delivery::type_or_copy(it, &code, clear_after))
                });
            }
            Effect::OpenWindow => self.finish(|| _ = window::open(View::Accounts)),
            Effect::Close { has_copied: false } => self.finish(|| ()),
            Effect::Close { has_copied: true } => {
                self.finish(|| display::tell_quietly(tr!("The code is copied.")))
            }
        }
    }

    /// Closes the window, and exits after this last work.
    fn finish(&mut self, last: impl FnOnce() + Send + 'static) {
        let _ = self.ui.hide();
        self.instance = None;
        let typist = self.typist.take();
        work::spawn(async {
            // Putting a typist away may take a while.
            off_thread(move || (last(), drop(typist))).await;
            let _ = slint::quit_event_loop();
        });
    }

    fn work(&self, work: impl FnOnce() -> Input + Send + 'static) {
        let inputs = self.inputs.clone();
        thread::spawn(move || inputs.try_send(work()).is_ok());
    }

    fn after(&self, timer: &Timer, time: Duration, input: fn() -> Input) {
        let inputs = self.inputs.clone();
        timer.start(TimerMode::SingleShot, time, move || _ = inputs.try_send(input()));
    }
}

/// The unlock reports any trouble.
fn ready_keyring(methods: Methods, inputs: &Sender<Input>) {
    let announce = || _ = inputs.try_send(Input::KeyringAsks(true));
    let _ = as_owner(|daemon| keyring::ready(daemon, methods, announce));
    let _ = inputs.try_send(Input::KeyringAsks(false));
}
