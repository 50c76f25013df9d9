//! Flauth's clients.
