//! Hearing that the user has left: the login window's notifications, and IOKit's before sleep.
#![expect(unsafe_code, reason = "libSystem, Core Foundation and IOKit")]

use std::{
    ffi::c_void,
    io,
    ptr::{null, null_mut},
    sync::atomic::{AtomicU32, Ordering},
};

use objc2_core_foundation::{
    CFDictionary, CFNotificationCenter, CFNotificationName, CFNotificationSuspensionBehavior,
    CFRunLoop, CFString, kCFRunLoopCommonModes,
};
use objc2_io_kit::{
    IOAllowPowerChange, IONotificationPort, IORegisterForSystemPower, io_service_t,
    kIOMessageCanSystemSleep, kIOMessageSystemWillSleep,
};

use super::lock_and_wait;
use crate::system::screen_lock::Departure;

const DEPARTURES: [&str; 2] = ["com.apple.screenIsLocked", "com.apple.screensaver.didstart"];

/// The connection on which sleep is allowed to go ahead.
static POWER: AtomicU32 = AtomicU32::new(0);

/// For the main thread.
pub(crate) fn subscribe() -> io::Result<()> {
    let (screen, sleep) = (subscribe_to_screen(), subscribe_to_sleep());
    screen.and(sleep).ok_or_else(|| io::ErrorKind::NotConnected.into())
}

/// It returns only if there is nothing to listen to.
pub(crate) fn deliver_events() {
    CFRunLoop::run();
}

fn subscribe_to_screen() -> Option<()> {
    let centre = CFNotificationCenter::distributed_center()?;
    let at_once = CFNotificationSuspensionBehavior::DeliverImmediately;
    for name in DEPARTURES.map(CFString::from_static_str) {
        // SAFETY: the observer is only a label, which the callback does not read, and a null
        // object means any sender.
        unsafe {
            centre.add_observer(
                POWER.as_ptr().cast(),
                Some(on_departure),
                Some(&name),
                null(),
                at_once,
            )
        };
    }
    Some(())
}

fn subscribe_to_sleep() -> Option<()> {
    let (mut port, mut notifier) = (null_mut(), 0);
    // SAFETY: the callback reads no context. The port and the notifier are never released.
    let power =
        unsafe { IORegisterForSystemPower(null_mut(), &mut port, Some(on_power), &mut notifier) };
    if power == 0 {
        return None;
    }
    POWER.store(power, Ordering::Relaxed);
    // SAFETY: the call above made the port, and the mode is a constant of the framework.
    let (source, modes) =
        unsafe { (IONotificationPort::run_loop_source(port)?, kCFRunLoopCommonModes) };
    CFRunLoop::current()?.add_source(Some(&source), modes);
    Some(())
}

extern "C-unwind" fn on_departure(
    _: *mut CFNotificationCenter,
    _: *mut c_void,
    _: *const CFNotificationName,
    _: *const c_void,
    _: *const CFDictionary,
) {
    lock_and_wait(Departure::ScreenLock);
}

extern "C-unwind" fn on_power(_: *mut c_void, _: io_service_t, message: u32, ticket: *mut c_void) {
    if message == kIOMessageSystemWillSleep {
        lock_and_wait(Departure::Suspend);
    }
    // Left unanswered, either would hold the machine awake for 30 s.
    if message == kIOMessageSystemWillSleep || message == kIOMessageCanSystemSleep {
        IOAllowPowerChange(POWER.load(Ordering::Relaxed), ticket.addr().cast_signed());
    }
}
