//! One module for each format. A new one provides a [`Format`] and joins [`ALL`].

pub(crate) mod aegis;
mod andotp;
mod bitwarden;
mod bitwarden_csv;
mod ente;
pub(crate) mod flauth;
pub(crate) mod foreign;
mod freeotp;
mod google;
mod keepass_codes;
mod keepass_csv;
mod keepass_entry;
mod keepass_xml;
pub(crate) mod picture;
mod proton;
mod stratum;
mod twofas;
mod uri_line;
pub(crate) mod uri_list;

use crate::import::Format;

/// The first that recognises a file reads it. A note in a CSV or XML file may have a line that
/// starts with `otpauth://`, so lists come late; encrypted andOTP has no mark, and comes last.
pub(crate) const ALL: &[Format] = &[
    picture::FORMAT,
    stratum::FORMAT,
    andotp::PLAIN,
    flauth::FORMAT,
    aegis::FORMAT,
    twofas::FORMAT,
    ente::FORMAT,
    bitwarden::FORMAT,
    freeotp::FORMAT,
    proton::FORMAT,
    keepass_xml::FORMAT,
    bitwarden_csv::FORMAT,
    keepass_csv::FORMAT,
    uri_list::FORMAT,
    foreign::TEXT,
    andotp::ENCRYPTED,
];
