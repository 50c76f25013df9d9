//! The Flauth daemon.
