pub(crate) mod browsers;
pub(crate) mod clipboard;
pub(crate) mod desktop;
pub(crate) mod endpoint;
pub(crate) mod process;
pub(crate) mod service;
pub(crate) mod terminal;
pub(crate) mod tray;
