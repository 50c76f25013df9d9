//! CSV with a header: one reader, and a layout for each app.

use super::item::{self, Item};
use crate::{
    Details,
    files::{FileError, Reason, Table, fields, table::Row},
    formats::{Body, Format, Input},
};

/// An app's columns, named in lower case with only letters and digits. An empty name is none.
struct Layout {
    /// With one of `otp`, these tell its header from the others'.
    marks: &'static [&'static str],
    /// The key's column, in each version of the app.
    otp: &'static [&'static str],
    title: &'static str,
    /// The title may end with the user in brackets.
    title_has_user: bool,
    /// The first that is filled counts.
    users: &'static [&'static str],
    addresses: &'static str,
    group: &'static str,
    /// Between several groups in that column.
    group_separators: &'static [char],
    favourite: &'static str,
    /// Why a header with the marks has no key's column, if the app writes such files.
    without_otp: Option<&'static str>,
}

const USUAL: Layout = Layout {
    marks: &[],
    otp: &[],
    title: "title",
    title_has_user: false,
    users: &["username"],
    addresses: "url",
    group: "",
    group_separators: &[],
    favourite: "",
    without_otp: None,
};

/// Makes a [`Format`] of each layout, as a format's functions can capture nothing.
macro_rules! formats {
    ($($name:literal => $layout:expr,)*) => {
        [$(Format {
            name: $name,
            recognises: |input| $layout.table(input).is_some(),
            read: |input| $layout.read(input),
        }),*]
    };
}

/// The first that fits counts, so those with fewer marks come later.
pub(crate) const FORMATS: &[Format] = &formats![
    "1Password CSV" => Layout {
        marks: &["title", "tags"],
        otp: &["otpauth", "onetimepassword"],
        group: "tags",
        group_separators: &[';', ','],
        favourite: "favorite",
        ..USUAL
    },
    "Apple Passwords CSV" => Layout {
        marks: &["title"],
        otp: &["otpauth"],
        title_has_user: true,
        ..USUAL
    },
    "Dashlane CSV" => Layout {
        marks: &["title"],
        otp: &["otpurl", "otpsecret"],
        users: &["username", "username2", "username3"],
        group: "category",
        ..USUAL
    },
    "LastPass CSV" => Layout {
        marks: &["name", "extra", "grouping"],
        otp: &["totp"],
        title: "name",
        group: "grouping",
        favourite: "fav",
        without_otp: Some(
            "this LastPass export has no TOTP column; export it again from today's LastPass, or \
             export from LastPass Authenticator",
        ),
        ..USUAL
    },
    "NordPass CSV" => Layout {
        marks: &["name", "cardholdername", "folder"],
        otp: &["totp"],
        title: "name",
        group: "folder",
        without_otp: Some(
            crate::files::unsupported::NORDPASS,
        ),
        ..USUAL
    },
    "Proton Pass CSV" => Layout {
        marks: &["name", "note", "password"],
        otp: &["totp"],
        title: "name",
        users: &["username", "email"],
        group: "vault",
        ..USUAL
    },
    "extract_otp_secrets CSV" => Layout {
        marks: &["name", "secret", "issuer", "type", "counter"],
        otp: &["url"],
        title: "issuer",
        users: &["name"],
        addresses: "",
        ..USUAL
    },
];

impl Layout {
    fn table<'a>(&self, input: &Input<'a>) -> Option<Table<'a>> {
        let with_otp = |otp: &&str| Table::find(input.text, &[self.marks, &[otp]].concat());
        let without = || self.without_otp.and_then(|_| Table::find(input.text, self.marks));
        let table = self.otp.iter().find_map(with_otp).or_else(without)?;
        // A layout that has such a column has the same setting in its URIs.
        (!table.has_settings() || self.marks.contains(&"counter")).then_some(table)
    }

    fn read(&self, input: &Input) -> Result<Body, FileError> {
        let table = self.table(input).ok_or(FileError::UnknownFormat)?;
        let otp = self.otp.iter().find(|column| table.has(column));
        let otp =
            otp.ok_or(self.without_otp.map_or(FileError::UnknownFormat, FileError::Unsupported))?;
        let contents = table.read(otp, 0, |row, contents| {
            let item = self.item(row, otp);
            if row.get(otp).is_empty() && !row.get("secret").is_empty() {
                let key = Err(Reason::SecretWithoutUri);
                return item.add_key(contents, row.place, Details::default(), key);
            }
            item.add(contents, row.place, [row.get(otp)], [""; 0])
        })?;
        Ok(Body::Plain(contents.with_sites_gathered()))
    }

    fn item(&self, row: &Row, otp: &str) -> Item {
        // A spreadsheet may add a column with no name.
        let get =
            |column: &str| if column.is_empty() { "" } else { row.label_if_in_place(column, otp) };
        let user = self.users.iter().map(|column| get(column)).find(|user| !user.is_empty());
        let (title, user) = (get(self.title), user.unwrap_or_default());
        let bare_title = title.strip_suffix(&format!(" ({user})")).filter(|_| self.title_has_user);
        let groups = get(self.group).split(self.group_separators);
        // LastPass has a name for being in no folder, and a backslash before a subfolder.
        let groups = groups.filter(|group| *group != "(none)").map(|it| it.replace('\\', "/"));
        Item::new(bare_title.unwrap_or(title), user)
            .in_groups(groups)
            .for_addresses(item::addresses(get(self.addresses)))
            .favourite_if(fields::is_true(get(self.favourite)))
    }
}
