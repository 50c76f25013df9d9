//! The way to a server: straight there or through a proxy, and with TLS where the address asks.

use std::{
    error::Error as StdError,
    future::{Ready, ready},
    io,
    net::SocketAddr,
    task::{Context, Poll},
    time::Duration,
};

use flauth_otp::SecretText;
use flauth_proto::{
    Error,
    sync::{Proxies, SyncError},
};
use hyper::{Uri, header::HeaderValue};
use hyper_util::{
    client::{
        legacy::connect::{
            HttpConnector,
            proxy::{SocksV4, SocksV5, Tunnel},
        },
        proxy::matcher::{Intercept, Matcher},
    },
    rt::TokioIo,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::lookup_host,
    time::timeout,
};
use tower_service::Service;
use url::{Host, Url};

use super::bad_setting;
use crate::system::{crypto::off_thread, tls::Tls};

/// For how long a server may stay silent. It is below the grace, so that a dead server counts as
/// a failure before the lock cuts the sync short.
pub(super) const SILENCE: Duration = Duration::from_secs(20);
/// curl's, for a proxy whose address has none.
const PROXY_PORT: u16 = 1080;

pub(super) trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

pub(super) struct Route<'a> {
    url: &'a Url,
    proxy: Option<Proxy>,
}

struct Proxy {
    /// Without the login.
    url: Url,
    logins: Intercept,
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
        let proxy = proxy.ok_or_else(|| {
            bad_setting(
                "the proxy variable holds no http://, https://, socks4:// or socks5:// address. \
                 Mend it, and run `flauthctl sync setup` again",
            )
        })?;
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

impl Proxy {
    fn parse(named: &str, target: &Uri) -> Option<Self> {
        // curl takes a bare `socks` for version 4, and the matcher does not know it.
        let spelled_out =
            named.strip_prefix("socks://").map(|rest| SecretText::from(format!("socks4://{rest}")));
        let logins = matched(spelled_out.as_ref().map_or(named, SecretText::expose), "", target)?;
        let uri = logins.uri();
        let scheme = uri.scheme_str()?;
        let port = uri.port_u16().unwrap_or(if scheme == "https" { 443 } else { PROXY_PORT });
        // The matcher ends a login at its first `@`, and the rest of it would pass for the host.
        let host = uri.host().filter(|_| named.matches('@').count() <= 1)?;
        Some(Self { url: format!("{scheme}://{host}:{port}").parse().ok()?, logins })
    }

    fn speaks_http(&self) -> bool {
        matches!(self.url.scheme(), "http" | "https")
    }

    async fn open(&self, server: &Url, forwards: bool) -> Result<Box<dyn Stream>, String> {
        let stream = async { secure(&self.url, dial(&self.url).await?, None).await }.await;
        let stream = stream.map_err(|error| match error {
            Error::Sync(SyncError::Unreachable { cause } | SyncError::Tls { cause }) => cause,
            other => other.to_string(),
        })?;
        if forwards {
            return Ok(stream);
        }
        let (uri, dialled) = (self.logins.uri().clone(), Dialled(Some(stream)));
        let target = match self.url.scheme() {
            "socks4" | "socks5" => resolved(server).await.map_err(|error| causes(&error))?,
            _ => origin(server).map_err(|error| causes(&error))?,
        };
        let tunnel = match (self.url.scheme(), self.logins.basic_auth(), self.logins.raw_auth()) {
            ("socks4" | "socks4a", ..) => through(SocksV4::new(uri, dialled), target).await,
            ("socks5" | "socks5h", _, None) => through(SocksV5::new(uri, dialled), target).await,
            ("socks5" | "socks5h", _, Some((user, password))) => {
                let socks = SocksV5::new(uri, dialled).with_auth(user.into(), password.into());
                through(socks, target).await
            }
            (_, None, _) => through(Tunnel::new(uri, dialled), target).await,
            (_, Some(login), _) => {
                through(Tunnel::new(uri, dialled).with_auth(login.clone()), target).await
            }
        };
        Ok(tunnel?.into_inner())
    }

    fn failure(&self, cause: &str) -> SyncError {
        let proxy = self.url.as_str().trim_end_matches('/').to_owned();
        // The tunnels' errors have no public type to match on.
        if ["authorization", "authentication", "credentials"]
            .iter()
            .any(|word| cause.contains(word))
        {
            return SyncError::ProxyLoginRefused { proxy };
        }
        SyncError::Proxy { proxy, cause: cause.to_owned() }
    }
}

/// Hands a connection that is open already to a handshake that wants to make its own.
struct Dialled(Option<Box<dyn Stream>>);

impl Service<Uri> for Dialled {
    type Response = TokioIo<Box<dyn Stream>>;
    type Error = io::Error;
    type Future = Ready<io::Result<Self::Response>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, _: Uri) -> Self::Future {
        ready(self.0.take().map(TokioIo::new).ok_or(io::ErrorKind::NotConnected.into()))
    }
}

/// Every connector here is always ready.
async fn through<S: Service<Uri, Error: StdError>>(
    mut connector: S,
    target: Uri,
) -> Result<S::Response, String> {
    connector.call(target).await.map_err(|error| causes(&error))
}

/// It races IPv6 and IPv4, and shares the time among the addresses of each.
async fn dial(url: &Url) -> Result<Box<dyn Stream>, SyncError> {
    let mut connector = HttpConnector::new();
    connector.enforce_http(false);
    connector.set_nodelay(true);
    connector.set_connect_timeout(Some(SILENCE));
    let stream = through(connector, origin(url)?).await.map_err(unreachable)?;
    Ok(Box::new(stream.into_inner()))
}

async fn secure(
    url: &Url,
    stream: Box<dyn Stream>,
    tls: Option<&Tls>,
) -> Result<Box<dyn Stream>, Error> {
    if url.scheme() != "https" {
        return Ok(stream);
    }
    let tls = match tls {
        Some(tls) => tls,
        None => &load_tls(None).await?,
    };
    Ok(Box::new(within(SILENCE, tls.connect(host(url), stream)).await?.map_err(insecure)?))
}

/// For a proxy that takes no names. Not every one takes IPv6.
async fn resolved(url: &Url) -> io::Result<Uri> {
    let found = lookup_host((host(url), url.port_or_known_default().unwrap_or_default())).await?;
    let address = found.min_by_key(SocketAddr::is_ipv6).ok_or(io::ErrorKind::NotFound)?;
    format!("http://{address}").parse().map_err(io::Error::other)
}

fn matched(proxy: &str, except: &str, target: &Uri) -> Option<Intercept> {
    Matcher::builder().all(proxy).no(except).build().intercept(target)
}

fn origin(url: &Url) -> Result<Uri, SyncError> {
    let (host, port) = (url.host_str().unwrap_or_default(), url.port_or_known_default());
    format!("{}://{host}:{}", url.scheme(), port.unwrap_or_default()).parse().map_err(unreachable)
}

fn host(url: &Url) -> &str {
    url.host_str().unwrap_or_default().trim_matches(['[', ']'])
}

pub(super) fn is_loopback(url: &Url) -> bool {
    // The host of a `socks5:` address is not parsed along with it.
    match url.host_str().map(Host::parse) {
        Some(Ok(Host::Domain(name))) => name == "localhost",
        Some(Ok(Host::Ipv4(address))) => address.is_loopback(),
        Some(Ok(Host::Ipv6(address))) => address.is_loopback(),
        Some(Err(_)) | None => false,
    }
}

pub(super) async fn load_tls(certificates: Option<String>) -> Result<Tls, Error> {
    off_thread(move || Ok(Tls::new(certificates.as_deref()).map_err(insecure)?)).await
}

pub(super) async fn within<T>(
    limit: Duration,
    work: impl Future<Output = T>,
) -> Result<T, SyncError> {
    timeout(limit, work).await.map_err(|_| SyncError::TimedOut)
}

pub(super) fn unreachable(cause: impl ToString) -> SyncError {
    SyncError::Unreachable { cause: cause.to_string() }
}

fn insecure(cause: io::Error) -> SyncError {
    SyncError::Tls { cause: cause.to_string() }
}

/// The connectors put the reason into an error's source.
fn causes(error: &dyn StdError) -> String {
    error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {}", causes(cause)))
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
