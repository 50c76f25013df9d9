//! Getting through an HTTP or SOCKS proxy.

use std::{
    future::{Ready, ready},
    io,
    net::SocketAddr,
    task::{Context, Poll},
};

use flauth_common::{Error, sync::SyncError};
use flauth_otp::SecretText;
use hyper::Uri;
use hyper_util::{
    client::{
        legacy::connect::proxy::{SocksV4, SocksV5, Tunnel},
        proxy::matcher::{Intercept, Matcher},
    },
    rt::TokioIo,
};
use tokio::net::lookup_host;
use tower_service::Service;
use url::Url;

use super::dial::{Stream, causes, dial, host, origin, secure, through};

/// curl's, for a proxy whose address has none.
const PROXY_PORT: u16 = 1080;

pub(super) struct Proxy {
    /// Without the login.
    pub(super) url: Url,
    pub(super) logins: Intercept,
}

impl Proxy {
    pub(super) fn parse(named: &str, target: &Uri) -> Option<Self> {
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

    pub(super) fn speaks_http(&self) -> bool {
        matches!(self.url.scheme(), "http" | "https")
    }

    pub(super) async fn open(
        &self,
        server: &Url,
        forwards: bool,
    ) -> Result<Box<dyn Stream>, String> {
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

    pub(super) fn failure(&self, cause: &str) -> SyncError {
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

/// For a proxy that takes no names. Not every one takes IPv6.
async fn resolved(url: &Url) -> io::Result<Uri> {
    let found = lookup_host((host(url), url.port_or_known_default().unwrap_or_default())).await?;
    let address = found.min_by_key(SocketAddr::is_ipv6).ok_or(io::ErrorKind::NotFound)?;
    format!("http://{address}").parse().map_err(io::Error::other)
}

pub(super) fn matched(proxy: &str, except: &str, target: &Uri) -> Option<Intercept> {
    Matcher::builder().all(proxy).no(except).build().intercept(target)
}
