//! Choosing the way to a server: straight there, or through a proxy.

use flauth_common::{
    Error,
    sync::{Proxies, SyncError},
};
use hyper::header::HeaderValue;
use tokio::time::timeout;
use url::Url;

use super::{
    dial::{SILENCE, Stream, dial, is_loopback, origin, secure, within},
    proxy::{Proxy, matched},
};
use crate::system::tls::Tls;

pub(super) struct Route<'a> {
    url: &'a Url,
    proxy: Option<Proxy>,
}

impl<'a> Route<'a> {
    pub(super) fn to(url: &'a Url, proxies: &Proxies, allow_http: bool) -> Result<Self, SyncError> {
        let named = if url.scheme() == "https" { &proxies.https } else { &proxies.http };
        let (named, target) = (named.expose().trim(), origin(url)?);
        let is_exempt = proxies.except.trim() == "*"
            || matched("http://proxy", &proxies.except, &target).is_none();
        if named.is_empty() || is_exempt {
            return Ok(Self { url, proxy: None });
        }
        let proxy = Proxy::parse(named, &target);
        // A proxy elsewhere cannot reach this machine's loopback, and must not see its login.
        // One here may pass the request on, so it gets none in the clear without consent.
        if is_loopback(url) {
            let may_see = allow_http || url.scheme() == "https";
            return Ok(Self {
                url,
                proxy: proxy.filter(|proxy| may_see && is_loopback(&proxy.url)),
            });
        }
        // To go around a proxy that we do not understand would show what the user meant to hide.
        let proxy = proxy.ok_or(SyncError::BadProxy)?;
        Ok(Self { url, proxy: Some(proxy) })
    }

    /// Whether the request itself goes to the proxy, and so names its whole address.
    pub(super) fn is_forwarded(&self) -> bool {
        self.url.scheme() == "http" && self.proxy.as_ref().is_some_and(Proxy::speaks_http)
    }

    /// For a request that is forwarded. No other may carry it, as the server would read it.
    pub(super) fn proxy_login(&self) -> Option<&HeaderValue> {
        self.proxy.as_ref().filter(|_| self.is_forwarded())?.logins.basic_auth()
    }

    /// The failure that a status stands for, if it is the proxy's own.
    pub(super) fn refusal(&self, status: u16, software: Option<&str>) -> Option<SyncError> {
        let cause = match status {
            // It answers a wrong login as a server would.
            401 if software?.starts_with("tinyproxy") => "it wants authorization",
            407 => "it wants authorization",
            502 | 504 => "it does not reach the server",
            _ => return None,
        };
        Some(self.proxy.as_ref().filter(|_| self.is_forwarded())?.failure(cause))
    }

    /// A forwarded request that gets no answer has been to no one but the proxy, for all we know.
    pub(super) fn blame(&self, error: SyncError) -> SyncError {
        match (&self.proxy, error) {
            (Some(proxy), SyncError::Unreachable { cause }) if self.is_forwarded() => {
                proxy.failure(&cause)
            }
            (_, error) => error,
        }
    }

    /// `tls` is what to trust, if not the system's roots.
    pub(super) async fn connect(&self, tls: Option<&Tls>) -> Result<Box<dyn Stream>, Error> {
        let stream = match &self.proxy {
            None => within(SILENCE, dial(self.url)).await??,
            Some(proxy) => {
                let opened = timeout(SILENCE, proxy.open(self.url, self.is_forwarded())).await;
                let opened = opened.unwrap_or_else(|_| Err("it does not answer".to_owned()));
                opened.map_err(|cause| proxy.failure(&cause))?
            }
        };
        secure(self.url, stream, tls).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Choosing a route connects to nothing.
    fn proxy_for(url: &str, named: &str, except: &str) -> Result<Option<String>, SyncError> {
        let proxies = Proxies { http: named.into(), https: named.into(), except: except.into() };
        Ok(Route::to(&url.parse().unwrap(), &proxies, true)?.proxy.map(|proxy| proxy.url.into()))
    }

    #[test]
    fn a_proxy_is_chosen_as_curl_does_but_none_elsewhere_serves_loopback() {
        for (url, named, except, expected) in [
            ("https://dav.test", "gate.test", "", Some("http://gate.test:1080/")),
            ("https://dav.test", "http://u:p%40@gate.test:80/", "", Some("http://gate.test/")),
            (
                "https://dav.test",
                "socks5h://gate.test",
                "av.test",
                Some("socks5h://gate.test:1080"),
            ),
            ("https://my.dav.test", "gate.test", "a.test, dav.test", None),
            ("https://192.0.2.7", "gate.test", "192.0.2.0/24", None),
            ("https://192.0.2.7", "ftp://gate.test", "*", None),
            ("https://dav.test", "socks://gate.test:9/", "", Some("socks4://gate.test:9")),
            ("http://127.0.0.1:8080", "ftp://gate.test", "", None),
            ("http://127.0.0.1:8080", "gate.test", "", None),
            ("http://localhost", "socks5://127.0.0.1:9", "", Some("socks5://127.0.0.1:9")),
        ] {
            assert_eq!(proxy_for(url, named, except).unwrap().as_deref(), expected, "{named}");
        }
    }

    #[test]
    fn a_proxy_that_is_not_understood_is_neither_gone_around_nor_quoted() {
        for named in ["ftp://u:hush@gate.test", "http://u:hush hush@gate.test", "u:a@hush@gate"] {
            let error = proxy_for("https://dav.test", named, "").unwrap_err().to_string();
            assert!(error.contains("proxy variable") && !error.contains("hush"), "{error}");
        }
    }
}
