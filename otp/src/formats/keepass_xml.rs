//! KeePassXC's and KeePass's XML. Passwords and notes are never read.

use data_encoding::HEXLOWER_PERMISSIVE;
use roxmltree::{Document, Node, ParsingOptions};

use crate::{
    Details,
    account::MAX_LABEL_BYTES,
    import::{
        Body, Contents, FileError, Format, Input, Limit, MAX_DEPTH, Place, Reason,
        fields::{self, Key, Settings},
        json::MAX_VALUES,
    },
    uri::{self, Uri},
};

pub(super) const FORMAT: Format = Format { name: "KeePassXC XML", recognises, read };

/// How the names of the attributes that may hold a secret begin.
const SECRET_ATTRIBUTES: [&str; 4] = ["otp", "TOTP Seed", "TimeOtp-Secret", "HmacOtp-Secret"];

fn recognises(input: &Input) -> bool {
    input.text.trim_start().starts_with('<') && input.text.contains("<KeePassFile")
}

fn read(input: &Input) -> Result<Body, FileError> {
    let options = ParsingOptions { nodes_limit: MAX_VALUES as u32, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(input.text.trim_start(), options).map_err(|error| {
            match (&error, error.pos()) {
                (roxmltree::Error::NodesLimitReached, _) => FileError::Beyond(Limit::Values),
                (roxmltree::Error::DtdDetected, _) => FileError::Damaged("it has a DTD"),
                (
                    roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream,
                    _,
                ) => FileError::Damaged("it is cut short"),
                (_, at) => FileError::Syntax {
                    language: "XML",
                    line: at.row as usize,
                    column: at.col as usize,
                },
            }
        })?;
    let file = document.root_element();
    let bin = children(file, "Meta").map(|meta| text(meta, "RecycleBinUUID")).next();
    let mut walk = Walk { bin: bin.filter(|bin| !bin.is_empty()), ..Walk::default() };
    let root = children(file, "Root").next().ok_or(FileError::BadField("Root"))?;
    for top in children(root, "Group") {
        walk.group(top, false)?;
    }
    Ok(Body::Plain(walk.contents))
}

#[derive(Default)]
struct Walk<'a> {
    bin: Option<&'a str>,
    /// The groups below the top one, down to the current one.
    path: Vec<&'a str>,
    entries_seen: usize,
    contents: Contents,
}

impl<'a> Walk<'a> {
    fn group(&mut self, group: Node<'a, '_>, in_bin: bool) -> Result<(), FileError> {
        if self.path.len() > MAX_DEPTH {
            return Err(FileError::Beyond(Limit::Nesting));
        }
        let in_bin = in_bin || self.bin == Some(text(group, "UUID"));
        // An entry's earlier versions lie inside it, so this never meets them.
        for child in group.children() {
            if child.has_tag_name("Entry") {
                self.entry(child, in_bin)?;
            } else if child.has_tag_name("Group") {
                // Every entry below gets a copy of the path.
                let name = text(child, "Name");
                self.path.push(&name[..name.floor_char_boundary(2 * MAX_LABEL_BYTES)]);
                self.group(child, in_bin)?;
                self.path.pop();
            }
        }
        Ok(())
    }

    fn entry(&mut self, entry: Node, in_bin: bool) -> Result<(), FileError> {
        self.entries_seen += 1;
        let Some(key) = key(entry) else { return Ok(()) };
        if in_bin {
            self.contents.trashed += 1;
            return Ok(());
        }
        let tags = text(entry, "Tags").split([',', ';']).map(str::to_owned);
        let more_addresses = attributes(entry).filter(|(name, _)| name.starts_with("KP2A_URL"));
        let more_addresses = more_addresses.filter_map(|(_, value)| value.text());
        let addresses = [attribute(entry, "URL")].into_iter().chain(more_addresses);
        let details = Details {
            groups: [self.path.join("/")].into_iter().chain(tags).collect(),
            sites: addresses.filter_map(fields::host).collect(),
            ..Details::named(attribute(entry, "Title"), attribute(entry, "UserName"))
        };
        self.contents.add(Place::entry(self.entries_seen), details, key)
    }
}

/// `None` if the entry has no one-time password.
fn key(entry: Node) -> Option<Key> {
    let get = |name: &str| attribute(entry, name);
    let (name, value) = SECRET_ATTRIBUTES.iter().find_map(|start| {
        attributes(entry).find(|(name, value)| {
            let is_named = name == start || start.ends_with("Secret") && name.starts_with(start);
            is_named && value.text().is_some_and(|secret| !secret.trim().is_empty())
        })
    })?;
    if value.attribute("Protected").is_some_and(fields::is_true) {
        return Some(Err(Reason::ProtectedSecret));
    }
    let secret = get(name);
    let settings = match name {
        "otp" => return Some(otp_attribute(secret)),
        "TOTP Seed" => legacy_settings(get("TOTP Settings")),
        _ if name.starts_with("TimeOtp") => Settings {
            algorithm: get("TimeOtp-Algorithm").into(),
            digits: get("TimeOtp-Length").into(),
            period: get("TimeOtp-Period").into(),
            ..Settings::default()
        },
        _ => Settings {
            kind: "hotp".into(),
            counter: get("HmacOtp-Counter").into(),
            ..Settings::default()
        },
    };
    let encoding = name.split_once("-Secret").map_or("base32", |(_, rest)| rest);
    Some(encoded_key(&settings, secret, encoding.trim_start_matches('-')))
}

/// `PERIOD;DIGITS`, with `S` for Steam's digits.
fn legacy_settings(text: &str) -> Settings<'_> {
    if text.contains('=') && !text.contains(';') {
        return keeotp_settings(text);
    }
    let mut parts = text.split(';').map(str::trim);
    let (period, digits) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let kind = if digits == "S" { "steam" } else { "totp" };
    Settings {
        kind: kind.into(),
        period: period.into(),
        digits: digits.into(),
        ..Settings::default()
    }
}

/// Reads the attribute `otp`: a URI, the KeeOtp plug-in's `key=…&size=…`, or a bare secret.
pub(super) fn otp_attribute(value: &str) -> Key {
    if value.contains("://") {
        return fields::from_uri(&Uri::split(value)).1;
    }
    let Some(secret) = keeotp_value(value, "key") else {
        return Settings::default().with_base32(value);
    };
    let encoding = keeotp_value(value, "encoding").unwrap_or_else(|| "base32".into());
    encoded_key(&keeotp_settings(value), &secret, &encoding)
}

fn keeotp_settings(query: &str) -> Settings<'static> {
    let get = |name| keeotp_value(query, name).unwrap_or_default().into();
    Settings {
        kind: get("type"),
        algorithm: get("otphashmode"),
        digits: get("size"),
        period: get("step"),
        counter: get("counter"),
    }
}

fn keeotp_value(query: &str, name: &str) -> Option<String> {
    // A `+` here is a base64 digit, not a space.
    let query = query.replace('+', "%2B");
    let (_, value) = query.split('&').map(uri::parameter).find(|(key, _)| key == name)?;
    Some(value.expose().to_owned())
}

fn encoded_key(settings: &Settings, secret: &str, encoding: &str) -> Key {
    let bytes = match encoding.to_ascii_lowercase().as_str() {
        "base32" => return settings.with_base32(secret),
        "base64" => fields::base64(secret),
        "hex" => HEXLOWER_PERMISSIVE.decode(secret.replace(' ', "").as_bytes()).ok(),
        "" | "utf8" => Some(secret.into()),
        _ => None,
    };
    settings.with_bytes(bytes.as_deref())
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

fn text<'a>(node: Node<'a, '_>, name: &'static str) -> &'a str {
    children(node, name).find_map(|child| child.text()).unwrap_or_default().trim()
}

fn attributes<'a, 'x>(entry: Node<'a, 'x>) -> impl Iterator<Item = (&'a str, Node<'a, 'x>)> {
    children(entry, "String")
        .filter_map(|pair| Some((text(pair, "Key"), children(pair, "Value").next()?)))
}

fn attribute<'a>(entry: Node<'a, '_>, name: &str) -> &'a str {
    let mut values = attributes(entry).filter(|(key, _)| *key == name);
    values.find_map(|(_, value)| value.text()).unwrap_or_default()
}
