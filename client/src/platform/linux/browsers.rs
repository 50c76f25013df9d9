//! Where browsers look for native hosts.
