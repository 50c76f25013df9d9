//! `flauth-cli`.
