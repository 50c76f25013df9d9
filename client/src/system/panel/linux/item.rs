//! The menu's model, in ksni's terms.

use std::io::{self, Write};

use ksni::{
    MenuItem, OfflineReason, ToolTip,
    menu::{StandardItem, SubMenu},
};

use super::{NO_HOST, OnAction};
use crate::system::panel::{Action, Item, Menu};

const ICON_SIZES: [u8; 6] = [16, 22, 24, 32, 48, 64];

pub(super) struct TrayItem {
    pub(super) menu: Menu,
    pub(super) on_action: OnAction,
    pub(super) is_on_gnome: bool,
}

impl ksni::Tray for TrayItem {
    const MENU_ON_ACTIVATE: bool = true;

    fn id(&self) -> String {
        "flauth".to_owned()
    }

    fn title(&self) -> String {
        "Flauth".to_owned()
    }

    fn tool_tip(&self) -> ToolTip {
        ToolTip { title: self.menu.tooltip.clone(), ..ToolTip::default() }
    }

    fn icon_pixmap(&self) -> Vec<ksni::Icon> {
        let pixmap = |size: u8| {
            let argb = self.menu.icon.pixels(size).flat_map(|[r, g, b, a]| [a, r, g, b]);
            ksni::Icon { width: size.into(), height: size.into(), data: argb.collect() }
        };
        ICON_SIZES.map(pixmap).into()
    }

    fn secondary_activate(&mut self, _x: i32, _y: i32) {
        (self.on_action)(Action::Unlock);
    }

    fn menu(&self) -> Vec<MenuItem<Self>> {
        self.menu.items.iter().map(|item| convert(item, self.is_on_gnome)).collect()
    }

    fn watcher_offline(&self, _reason: OfflineReason) -> bool {
        let _ = writeln!(io::stderr(), "flauth-tray: {NO_HOST}. Waiting for one");
        true
    }
}

/// An underscore marks an access key, and two stand for one. GNOME's extension instead drops the
/// first underscore that another character follows, and no other.
fn escaped(label: &str, is_on_gnome: bool) -> String {
    match label.trim_end_matches('_').contains('_') {
        _ if !is_on_gnome => label.replace('_', "__"),
        true => label.replacen('_', "__", 1),
        false => label.to_owned(),
    }
}

fn convert(item: &Item, is_on_gnome: bool) -> MenuItem<TrayItem> {
    let literal = |label: &str| escaped(label, is_on_gnome);
    match item {
        Item::Separator => MenuItem::Separator,
        Item::Text(text) => {
            StandardItem { label: literal(text), enabled: false, ..StandardItem::default() }.into()
        }
        &Item::Button(ref label, action) => {
            let activate = Box::new(move |item: &mut TrayItem| (item.on_action)(action));
            StandardItem { label: literal(label), activate, ..StandardItem::default() }.into()
        }
        Item::Submenu(label, items) => {
            let submenu = items.iter().map(|item| convert(item, is_on_gnome)).collect();
            SubMenu { label: literal(label), submenu, ..SubMenu::default() }.into()
        }
    }
}
