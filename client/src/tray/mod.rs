//! The tray menu.
