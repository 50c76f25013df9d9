//! What the tray needs of AppKit: an event loop, and room beside its icon.
#![expect(unsafe_code, reason = "Core Foundation")]

use std::{
    cell::Cell,
    io::{self, Write},
    ops::ControlFlow,
    process,
};

use block2::RcBlock;
use objc2_app_kit::{NSApplication, NSApplicationActivationPolicy};
use objc2_core_foundation::{CFRunLoop, kCFRunLoopDefaultMode};
use objc2_foundation::MainThreadMarker;
use tray_icon::TrayIcon;

use crate::system::panel::Notice;

/// A wider item may be hidden to make room for an application's menus.
const MAX_NOTICE_CHARACTERS: usize = 48;

type Turn = Box<dyn FnMut() -> ControlFlow<Result<(), String>>>;

thread_local! {
    static TURN: Cell<Option<Turn>> = const { Cell::new(None) };
}

/// Makes [`run_events`] take a turn, from any thread.
#[derive(Clone, Copy)]
pub(crate) struct Waker;

impl Waker {
    pub(crate) fn for_this_thread() -> Self {
        Self
    }

    /// In the default mode, so that no turn is taken under an open menu.
    pub(crate) fn wake(self) {
        let Some(main) = CFRunLoop::main() else { return };
        let block = RcBlock::new(take_turn);
        // SAFETY: a run loop takes blocks from any thread, and this one captures nothing.
        unsafe { main.perform_block(kCFRunLoopDefaultMode.map(|mode| &**mode), Some(&block)) };
        main.wake_up();
    }
}

/// AppKit's loop does not return, so the last turn ends the process.
pub(crate) fn run_events(
    turn: impl FnMut() -> ControlFlow<Result<(), String>> + 'static,
) -> Result<(), String> {
    let main = MainThreadMarker::new().ok_or("the menu bar needs the main thread")?;
    let application = NSApplication::sharedApplication(main);
    // No icon in the Dock.
    application.setActivationPolicy(NSApplicationActivationPolicy::Accessory);
    TURN.set(Some(Box::new(turn)));
    Waker.wake();
    application.run();
    Ok(())
}

fn take_turn() {
    let Some(mut turn) = TURN.take() else { return };
    match turn() {
        ControlFlow::Continue(()) => TURN.set(Some(turn)),
        ControlFlow::Break(Ok(())) => process::exit(0),
        ControlFlow::Break(Err(reason)) => {
            let _ = writeln!(io::stderr(), "flauth-tray: {reason}");
            process::exit(1);
        }
    }
}

/// Twice the 18 points at which it is drawn.
pub(crate) fn icon_size() -> u8 {
    36
}

/// Beside the icon, as Notification Centre serves only application bundles. `None` clears it.
pub(crate) fn show_notice(icon: &TrayIcon, notice: Option<&Notice>) {
    // The icon already says whose notice it is.
    let line = notice.map(
        |Notice { headline, detail, .. }| {
            if headline.starts_with("Flauth") { detail } else { headline }
        },
    );
    icon.set_title(line.map(|line| line.chars().take(MAX_NOTICE_CHARACTERS).collect::<String>()));
}

pub(crate) fn check() -> Result<String, String> {
    Ok("the menu bar".to_owned())
}
