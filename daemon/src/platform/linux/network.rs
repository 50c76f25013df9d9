//! What sync needs from the system.
