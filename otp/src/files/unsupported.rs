//! Files that cannot be imported, and that a command can help with. The command is kept apart from
//! the cause, as a window shows only the cause.

pub(crate) const HEIC: &str =
    "this is a HEIC picture, as an iPhone's camera takes; open it, and take a screenshot";
pub(crate) const PDF: &str = "this is a PDF; take a screenshot of its QR code";
pub(crate) const SVG: &str = "this is an SVG picture; take a screenshot of it";
pub(crate) const OPENPGP: &str = "this is an OpenPGP message; decrypt it first";
pub(crate) const AGE: &str = "this is encrypted with age";
pub(crate) const PROTON_PGP: &str =
    "this is a Proton Pass export that is encrypted with OpenPGP; export it without that";
pub(crate) const VAULT: &str = "this is a Flauth vault or one of its backups";
pub(crate) const SYNC_FILE: &str = "this is a machine's file from Flauth's sync";
pub(crate) const PASSWORD_SAFE: &str = "this is a Password Safe database";
pub(crate) const TABLE_WITHOUT_CODES: &str = "this table has no column of one-time passwords";
pub(crate) const OTHER_JSON: &str = "the layout of this JSON is not recognised; export otpauth:// \
    URIs or QR codes from the app instead";
pub(crate) const NORDPASS: &str = "this is a NordPass export, which has no column of one-time passwords; set each account up again";

/// What follows a cause in a terminal.
pub(super) fn command_for(cause: &str) -> &'static str {
    match cause {
        HEIC => "; or run `heif-convert FILE code.jpg && flauthctl import code.jpg`",
        PDF => {
            "; or run `pdftoppm -r 200 -png FILE page && flauthctl import page-1.png`, with the \
             number of the code's page"
        }
        SVG => "; or run `rsvg-convert -b white -w 1000 FILE | flauthctl import -`",
        OPENPGP => "; or run `gpg --decrypt FILE | flauthctl import -`",
        AGE => "; run `age --decrypt FILE | flauthctl import -`",
        PROTON_PGP => "; or run `unzip -p FILE '*/data.pgp' | gpg --decrypt | flauthctl import -`",
        VAULT => "; `flauthctl import` restores it, given that file alone",
        SYNC_FILE => "; `flauthctl sync setup` brings in its accounts",
        PASSWORD_SAFE | TABLE_WITHOUT_CODES => "; give each key to `flauthctl add`",
        OTHER_JSON | NORDPASS => ", or give each key to `flauthctl add`",
        _ => "",
    }
}
