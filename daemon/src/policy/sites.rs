//! Which web origins may be given an account's code.
//!
//! An account stores a site as a host name, which stands for HTTPS anywhere in its registrable
//! domain, or as an `http://` origin, which adds plain HTTP at exactly that host and port.

use flauth_common::Error;
use url::{Host, Url};

const MAX_HOST_BYTES: usize = 253;

pub(crate) struct Site {
    host: Host,
    /// `None` for HTTPS.
    plain_http_port: Option<u16>,
}

impl Site {
    /// Reads a host name or a URL, as a user gives it or an account stores it.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if text.contains("://") {
            Self::origin(text)
        } else {
            Self::origin(&format!("https://{text}"))
        }
    }

    /// Reads the origin that a browser reports, which must name its scheme.
    pub(crate) fn origin(text: &str) -> Result<Self, Error> {
        let url = Url::parse(text).map_err(|_| Error::BadSite)?;
        let plain_http_port = match url.scheme() {
            "https" => None,
            "http" => url.port_or_known_default(),
            _ => return Err(Error::BadSite),
        };
        let host = match url.host().ok_or(Error::BadSite)?.to_owned() {
            Host::Domain(name) => {
                let name = name.strip_suffix('.').unwrap_or(&name);
                let is_label = |label: &str| {
                    !label.is_empty()
                        && label.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b))
                };
                if name.len() > MAX_HOST_BYTES || !name.split('.').all(is_label) {
                    return Err(Error::BadSite);
                }
                Host::Domain(name.to_owned())
            }
            address => address,
        };
        Ok(Self { host, plain_http_port })
    }

    /// The stored form. Names in other scripts are in Punycode, so look-alikes stand out.
    pub(crate) fn name(&self) -> String {
        match self.plain_http_port {
            None => self.host.to_string(),
            Some(80) => format!("http://{}", self.host),
            Some(port) => format!("http://{}:{port}", self.host),
        }
    }

    /// Whether any of an account's stored sites covers this origin.
    pub(crate) fn is_among(&self, stored: &[String]) -> bool {
        stored.iter().filter_map(|site| Self::parse(site).ok()).any(|site| site.covers(self))
    }

    fn covers(&self, origin: &Self) -> bool {
        let same_host = self.host == origin.host;
        match origin.plain_http_port {
            Some(port) => same_host && self.plain_http_port == Some(port),
            None => {
                same_host || self.domain().is_some_and(|domain| origin.domain() == Some(domain))
            }
        }
    }

    /// The registrable domain, which addresses, localhost and public suffixes do not have.
    fn domain(&self) -> Option<&str> {
        match &self.host {
            Host::Domain(name) if !name.ends_with(".localhost") => psl::domain_str(name),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_registrable_domain_matches() {
        for (stored, origin, expected) in [
            ("finch.test", "https://finch.test", true),
            ("login.finch.test", "https://ID.Finch.test.:8443", true),
            ("finch.test", "https://evilfinch.test", false),
            ("finch.test", "https://finch.test.evil.test", false),
            ("finch.test", "https://finch.test@evil.test", false),
            ("finch.test", "https://f\u{456}nch.test", false),
            ("a.finch.co.uk", "https://B.Finch.CO.UK", true),
            ("finch.co.uk", "https://evil.co.uk", false),
            ("co.uk", "https://evil.co.uk", false),
            ("finch.github.io", "https://evil.github.io", false),
            ("127.0.0.1", "https://127.0.0.1:8443", true),
            ("127.0.0.1", "https://127.9.0.1", false),
            ("[::1]", "https://[::1]", true),
            ("localhost", "https://localhost", true),
            ("a.app.localhost", "https://b.app.localhost", false),
            ("finch.test", "http://finch.test", false),
            ("http://finch.test", "http://finch.test:80", true),
            ("http://finch.test", "http://finch.test:8080", false),
            ("http://finch.test", "http://login.finch.test", false),
            ("http://finch.test", "https://finch.test", true),
        ] {
            let matched = Site::origin(origin).unwrap().is_among(&[stored.to_owned()]);
            assert_eq!(matched, expected, "{stored} and {origin}");
        }
    }

    #[test]
    fn sites_are_stored_in_one_form() {
        for (given, stored) in [
            (" HTTPS://ana:pw@Finch.test:8443/login?x ", "finch.test"),
            ("finch.test/login", "finch.test"),
            ("http://localhost:8080/a", "http://localhost:8080"),
            ("bücher.test", "xn--bcher-kva.test"),
        ] {
            assert_eq!(Site::parse(given).unwrap().name(), stored);
        }
    }

    #[test]
    fn other_things_are_not_sites() {
        for text in ["", "two words", "*.finch.test", "a..test", "file:///a", "androidapp://finch"]
        {
            assert_eq!(Site::parse(text).err(), Some(Error::BadSite), "{text}");
        }
        for text in [
            "null",
            "finch.test",
            "blob:https://finch.test/1",
            &format!("https://{}", "a".repeat(70_000)),
        ] {
            assert_eq!(Site::origin(text).err(), Some(Error::BadSite), "{text}");
        }
    }
}
