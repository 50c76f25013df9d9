//! A browser here finds a manifest by its folder, so there is nobody to tell of it.

use std::io;

use super::Browser;

pub(crate) fn announce(_: &Browser) -> io::Result<()> {
    Ok(())
}

pub(crate) fn is_announced(_: &Browser) -> bool {
    true
}

pub(crate) fn withdraw(_: &Browser) -> io::Result<()> {
    Ok(())
}
