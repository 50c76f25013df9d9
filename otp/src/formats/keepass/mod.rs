//! KeePassXC's and KeePass's exports. Passwords and notes are never kept.

mod codes;
pub(super) mod csv;
mod entry;
pub(super) mod xml;
