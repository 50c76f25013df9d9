//! Desktop services.
