//! The virtual keyboard of sway and its kin, which also tell which window has the focus.

use std::{collections::HashSet, fs::File, io::Write, os::fd::AsFd, thread, time::Instant};

use rustix::fs::{MemfdFlags, memfd_create};
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle,
    backend::ObjectId,
    delegate_noop, event_created_child,
    globals::{GlobalListContents, registry_queue_init},
    protocol::{wl_registry::WlRegistry, wl_seat::WlSeat},
};
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::{
    zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1 as Keyboards,
    zwp_virtual_keyboard_v1::ZwpVirtualKeyboardV1 as VirtualKeyboard,
};
use wayland_protocols_wlr::foreign_toplevel::v1::client::{
    zwlr_foreign_toplevel_handle_v1::{self as window, ZwlrForeignToplevelHandleV1 as Window},
    zwlr_foreign_toplevel_manager_v1::{self as windows, ZwlrForeignToplevelManagerV1 as Windows},
};

use crate::system::typing::{KEY_INTERVAL, Typist, Untyped, await_focus};

/// The first key and the characters of each row of a US keyboard. A program that goes by a key's
/// place, such as a remote desktop, then gets the digits right too.
const ROWS: [(u32, &str); 4] =
    [(2, "1234567890"), (16, "QWERTYUIOP"), (30, "ASDFGHJKL"), (44, "ZXCVBNM")];
/// XKB numbers each key this much higher than the kernel does.
const XKB_OFFSET: u32 = 8;
const XKB_TEXT: u32 = 1;

pub(super) struct Keyboard {
    queue: EventQueue<Focus>,
    focus: Focus,
    seat: WlSeat,
    keyboards: Keyboards,
    origin: HashSet<ObjectId>,
}

/// The windows that the compositor calls activated.
#[derive(Default)]
struct Focus(HashSet<ObjectId>);

impl Keyboard {
    /// `None` on another kind of compositor.
    pub(super) fn connect() -> Option<Self> {
        let (globals, queue) = registry_queue_init(&Connection::connect_to_env().ok()?).ok()?;
        let handle = queue.handle();
        let _: Windows = globals.bind(&handle, 1..=3, ()).ok()?;
        let (seat, keyboards) =
            (globals.bind(&handle, 1..=1, ()).ok()?, globals.bind(&handle, 1..=1, ()).ok()?);
        Some(Self { queue, focus: Focus::default(), seat, keyboards, origin: HashSet::new() })
    }

    /// `None` if no window has the focus.
    pub(super) fn with_origin(mut self) -> Option<Self> {
        self.queue.roundtrip(&mut self.focus).ok()?;
        self.origin = self.focus.0.clone();
        (self.origin.len() == 1).then_some(self)
    }

    fn is_at_origin(&mut self) -> Result<bool, Untyped> {
        self.queue.roundtrip(&mut self.focus)?;
        Ok(self.focus.0 == self.origin)
    }
}

impl Typist for Keyboard {
    fn type_code(&mut self, code: &str) -> Result<(), Untyped> {
        let keyboard = self.keyboards.create_virtual_keyboard(&self.seat, &self.queue.handle(), ());
        let (layout, mut file) =
            (layout(), File::from(memfd_create("layout", MemfdFlags::CLOEXEC)?));
        file.write_all(layout.as_bytes())?;
        keyboard.keymap(XKB_TEXT, file.as_fd(), layout.len() as u32);
        await_focus(|| self.is_at_origin())?;
        // Whatever is held on the real keyboard, nothing is on this one.
        keyboard.modifiers(0, 0, 0, 0);
        let started = Instant::now();
        for character in code.chars() {
            let (key, _) = keys()
                .find(|(_, own)| *own == character)
                .ok_or(Untyped::because("a character has no key"))?;
            thread::sleep(KEY_INTERVAL);
            if !self.is_at_origin()? {
                return Err(Untyped::FocusMoved);
            }
            for is_down in [true, false] {
                keyboard.key(started.elapsed().as_millis() as u32, key, is_down.into());
            }
            self.queue.flush()?;
        }
        self.queue.roundtrip(&mut self.focus)?;
        Ok(())
    }
}

fn keys() -> impl Iterator<Item = (u32, char)> {
    ROWS.into_iter().flat_map(|(first, characters)| (first..).zip(characters.chars()))
}

fn layout() -> String {
    let codes: String =
        keys().map(|(key, _)| format!("<K{key}> = {};", key + XKB_OFFSET)).collect();
    let symbols: String =
        keys().map(|(key, character)| format!("key <K{key}> {{ [ {character} ] }};")).collect();
    format!(
        "xkb_keymap {{ xkb_keycodes {{ minimum = 8; maximum = 255; {codes} }}; \
         xkb_types {{ include \"complete\" }}; xkb_compatibility {{ include \"complete\" }}; \
         xkb_symbols {{ {symbols} }}; }};\0"
    )
}

impl Dispatch<Window, ()> for Focus {
    fn event(
        focus: &mut Self,
        window: &Window,
        event: window::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let activated = u32::from(window::State::Activated).to_ne_bytes();
        match event {
            window::Event::State { state } if state.as_chunks().0.contains(&activated) => {
                focus.0.insert(window.id());
            }
            window::Event::State { .. } | window::Event::Closed => _ = focus.0.remove(&window.id()),
            _ => {}
        }
    }
}

impl Dispatch<Windows, ()> for Focus {
    event_created_child!(Focus, Windows, [windows::EVT_TOPLEVEL_OPCODE => (Window, ())]);

    fn event(
        _: &mut Self,
        _: &Windows,
        _: windows::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for Focus {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(Focus: ignore WlSeat);
delegate_noop!(Focus: ignore Keyboards);
delegate_noop!(Focus: ignore VirtualKeyboard);
