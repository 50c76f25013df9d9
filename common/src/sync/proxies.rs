//! The proxy variables. A client reads them for the daemon, whose environment is not the shell's.

use std::env;

use flauth_otp::SecretText;
use serde::{Deserialize, Serialize};

/// The proxy for each scheme, or an empty text. An address may hold a login.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proxies {
    pub http: SecretText,
    pub https: SecretText,
    /// The hosts that need none, as in `no_proxy`.
    pub except: String,
}

impl Proxies {
    /// Every variable that counts. Like curl, we pass over `HTTP_PROXY`, which a web server sets
    /// from a visitor's header.
    pub const VARIABLES: [&str; 7] = [
        "http_proxy",
        "https_proxy",
        "HTTPS_PROXY",
        "all_proxy",
        "ALL_PROXY",
        "no_proxy",
        "NO_PROXY",
    ];

    /// `None` if this process has none of the variables.
    pub fn from_env() -> Option<Self> {
        Self::read(|name| env::var(name).ok())
    }

    fn read(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let first = |names: &[&str]| {
            let mut values = names.iter().filter_map(|name| variable(name));
            values.find(|value| !value.is_empty()).unwrap_or_default()
        };
        let proxies = Self {
            http: first(&["http_proxy", "all_proxy", "ALL_PROXY"]).into(),
            https: first(&["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"]).into(),
            except: first(&["no_proxy", "NO_PROXY"]),
        };
        (proxies != Self::default()).then_some(proxies)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each variable that is set has its own name as its value.
    fn chosen(set: &[&str]) -> Option<[String; 3]> {
        let found = Proxies::read(|name| set.contains(&name).then(|| name.to_owned()))?;
        Some([found.http.expose().into(), found.https.expose().into(), found.except])
    }

    #[test]
    fn lower_case_comes_first_and_a_scheme_before_all() {
        assert_eq!(chosen(&Proxies::VARIABLES).unwrap(), ["http_proxy", "https_proxy", "no_proxy"]);
        let upper = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"];
        assert_eq!(chosen(&upper).unwrap(), ["ALL_PROXY", "HTTPS_PROXY", "NO_PROXY"]);
        assert_eq!(chosen(&["HTTP_PROXY"]), None);
    }
}
