//! XTEST, which presses keys by their place on the keyboard.

use std::{collections::HashMap, thread, time::Duration};

use x11rb::{
    CURRENT_TIME, NONE,
    connection::Connection,
    protocol::{
        xkb::{ConnectionExt as _, ID, KeySymMap, MapPart},
        xproto::{
            AtomEnum, ConnectionExt as _, GrabMode, GrabStatus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
            ModMask,
        },
        xtest::ConnectionExt as _,
    },
    rust_connection::RustConnection,
    wrapper::ConnectionExt as _,
};

use crate::system::typing::{KEY_INTERVAL, Typist, Untyped, await_focus};

const SHIFT: u32 = 0xffe1;
const KEYBOARD: ID = ID::USE_CORE_KBD;
/// A program looks a key up when it gets round to it, so a borrowed key must keep its meaning.
const LOOKUP_TIME: Duration = Duration::from_secs(1);

pub(super) struct Keyboard {
    display: RustConnection,
    root: u32,
    origin: Focus,
    /// Unused keys that were given a character which the layout lacks.
    borrowed: Vec<u8>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Focus {
    /// The child of the root that holds the window with the keys.
    frame: u32,
    /// As the window manager has it, if there is one.
    active: Option<u32>,
}

#[derive(Clone, Copy)]
struct Stroke {
    key: u8,
    shift: Option<u8>,
}

impl Keyboard {
    pub(super) fn prepare() -> Option<Self> {
        let (display, screen) = x11rb::connect(None).ok()?;
        let root = display.setup().roots.get(screen)?.root;
        display.xtest_get_version(2, 1).ok()?.reply().ok()?;
        display.xkb_use_extension(1, 0).ok()?.reply().ok()?.supported.then_some(())?;
        let mut keyboard = Self { display, root, origin: Focus::default(), borrowed: Vec::new() };
        keyboard.origin = keyboard.focus().ok()?;
        keyboard.takes_text(keyboard.origin).ok()?.then_some(keyboard)
    }

    /// The desktop and a panel do not: Plasma's would search the web for the code.
    fn takes_text(&self, Focus { frame, active }: Focus) -> Result<bool, Untyped> {
        if frame == NONE || active == Some(NONE) {
            return Ok(false);
        }
        let kinds = self.property(active.unwrap_or(frame), "_NET_WM_WINDOW_TYPE")?;
        let shell =
            [self.atom("_NET_WM_WINDOW_TYPE_DESKTOP")?, self.atom("_NET_WM_WINDOW_TYPE_DOCK")?];
        Ok(!kinds.iter().any(|kind| shell.contains(kind)))
    }

    fn focus(&self) -> Result<Focus, Untyped> {
        const FOLLOWS_POINTER: u32 = 1;
        let (mut frame, mut parent) = (NONE, self.display.get_input_focus()?.reply()?.focus);
        while ![NONE, FOLLOWS_POINTER, self.root].contains(&parent) {
            frame = parent;
            // The picker's own window may be going.
            parent = self.display.query_tree(frame)?.reply().map_or(NONE, |tree| tree.parent);
        }
        Ok(Focus { frame, active: self.property(self.root, "_NET_ACTIVE_WINDOW")?.pop() })
    }

    fn atom(&self, name: &str) -> Result<u32, Untyped> {
        Ok(self.display.intern_atom(false, name.as_bytes())?.reply()?.atom)
    }

    fn property(&self, window: u32, name: &str) -> Result<Vec<u32>, Untyped> {
        let asked = self.display.get_property(false, window, self.atom(name)?, AtomEnum::ANY, 0, 8);
        let mut values: Vec<_> = asked?.reply()?.value32().into_iter().flatten().collect();
        // xfwm4 adds a time after the active window.
        values.reverse();
        Ok(values)
    }

    /// Whether a menu or a screen locker takes all keys, whatever has the focus.
    fn is_grabbed(&self) -> Result<bool, Untyped> {
        let mode = GrabMode::ASYNC;
        let tried =
            self.display.grab_keyboard(true, self.origin.frame, CURRENT_TIME, mode, mode)?;
        let status = tried.reply()?.status;
        self.display.ungrab_keyboard(CURRENT_TIME)?;
        Ok(status != GrabStatus::SUCCESS)
    }

    fn send(&self, kind: u8, key: u8) -> Result<(), Untyped> {
        self.display.xtest_fake_input(kind, key, CURRENT_TIME, self.root, 0, 0, 0)?;
        Ok(())
    }

    /// Those of the shortcut may still be down. They are not pressed again, or they could stick.
    fn release_modifiers(&self) -> Result<(), Untyped> {
        let down = self.display.query_keymap()?.reply()?.keys;
        let modifiers = self.display.get_modifier_mapping()?.reply()?.keycodes;
        let is_down = |key: &&u8| down[usize::from(**key / 8)] & (1 << (**key % 8)) != 0;
        // The first, a Shift, in any case: that makes XTEST's keyboard the one whose layout is read.
        let mut keys = modifiers.first().into_iter().chain(modifiers.iter().filter(is_down));
        keys.try_for_each(|key| self.send(KEY_RELEASE_EVENT, *key))
    }

    fn set_caps_lock(&self, is_on: bool) -> Result<(), Untyped> {
        let (none, keyboard) = (ModMask::default(), KEYBOARD.into());
        let locks = if is_on { ModMask::LOCK } else { none };
        let group = 0.into();
        self.display.xkb_latch_lock_state(
            keyboard,
            ModMask::LOCK,
            locks,
            false,
            group,
            none,
            false,
            0,
        )?;
        Ok(())
    }

    /// How to type each character in the layout that is in use.
    fn strokes(&mut self, code: &str, group: u8) -> Result<HashMap<char, Stroke>, Untyped> {
        let (all, no) = (MapPart::KEY_SYMS, MapPart::default());
        let asked = self.display.xkb_get_map(
            KEYBOARD.into(),
            all,
            no,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0u16.into(),
            0,
            0,
            0,
            0,
            0,
            0,
        );
        let map = asked?.reply()?;
        let keys: Vec<_> =
            (map.first_key_sym..=u8::MAX).zip(map.map.syms_rtrn.unwrap_or_default()).collect();
        let find = |wanted: u32, level: usize| {
            let has_it = |(_, key): &&(u8, KeySymMap)| symbol(key, group, level) == Some(wanted);
            keys.iter().find(has_it).map(|(key, _)| *key)
        };
        let mut unused = keys.iter().rev().filter(|(_, key)| key.syms.iter().all(|sym| *sym == 0));
        let mut strokes = HashMap::new();
        for character in code.chars() {
            let wanted = u32::from(character);
            let stroke = match (find(wanted, 0), find(wanted, 1), find(SHIFT, 0)) {
                _ if strokes.contains_key(&character) => continue,
                (Some(key), ..) => Stroke { key, shift: None },
                (_, Some(key), shift @ Some(_)) => Stroke { key, shift },
                _ => {
                    let (key, _) = *unused.next().ok_or(Untyped::because("no key is free"))?;
                    self.borrowed.push(key);
                    self.display.change_keyboard_mapping(1, key, 2, &[wanted; 2])?.check()?;
                    Stroke { key, shift: None }
                }
            };
            strokes.insert(character, stroke);
        }
        Ok(strokes)
    }

    /// With the server held, so that the focus cannot move between the look and the key.
    fn strike(&self, Stroke { key, shift }: Stroke) -> Result<(), Untyped> {
        self.display.grab_server()?;
        let strike = || {
            if self.focus()? != self.origin {
                return Err(Untyped::FocusMoved);
            }
            shift.into_iter().chain([key]).try_for_each(|key| self.send(KEY_PRESS_EVENT, key))?;
            [key].into_iter().chain(shift).try_for_each(|key| self.send(KEY_RELEASE_EVENT, key))
        };
        let struck = strike();
        self.display.ungrab_server()?;
        self.display.sync()?;
        struck
    }
}

impl Typist for Keyboard {
    fn type_code(&mut self, code: &str) -> Result<(), Untyped> {
        self.release_modifiers()?;
        await_focus(|| Ok(self.focus()? == self.origin && !self.is_grabbed()?))?;
        let state = self.display.xkb_get_state(KEYBOARD.into())?.reply()?;
        let harmless = ModMask::M2 | ModMask::LOCK;
        if state.mods | harmless != harmless {
            return Err(Untyped::because("a modifier is held or locked"));
        }
        let strokes = self.strokes(code, state.group.into())?;
        self.set_caps_lock(false)?;
        let typed =
            code.chars().filter_map(|character| strokes.get(&character)).try_for_each(|stroke| {
                thread::sleep(KEY_INTERVAL);
                self.strike(*stroke)
            });
        self.set_caps_lock(state.locked_mods.contains(ModMask::LOCK))?;
        self.display.sync()?;
        typed
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if !self.borrowed.is_empty() {
            thread::sleep(LOOKUP_TIME);
            for key in &self.borrowed {
                let _ = self.display.change_keyboard_mapping(1, *key, 2, &[0; 2]);
            }
            let _ = self.display.sync();
        }
    }
}

fn symbol(key: &KeySymMap, group: u8, level: usize) -> Option<u32> {
    let (width, groups) = (usize::from(key.width), key.group_info & 0x0f);
    let group = usize::from(group.checked_rem(groups)?);
    key.syms.get(group * width + level).copied().filter(|_| level < width)
}
