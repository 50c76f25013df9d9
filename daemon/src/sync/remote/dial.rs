//! A connection to one address, with TLS where that asks for it.

use std::{error::Error as StdError, io, time::Duration};

use flauth_common::{Error, sync::SyncError};
use hyper::Uri;
use hyper_util::client::legacy::connect::HttpConnector;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    time::timeout,
};
use tower_service::Service;
use url::{Host, Url};

use crate::system::{crypto::off_thread, tls::Tls};

/// For how long a server may stay silent. It is below the grace, so that a dead server counts as
/// a failure before the lock cuts the sync short.
pub(super) const SILENCE: Duration = Duration::from_secs(20);

pub(super) trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

/// Every connector here is always ready.
pub(super) async fn through<S: Service<Uri, Error: StdError>>(
    mut connector: S,
    target: Uri,
) -> Result<S::Response, String> {
    connector.call(target).await.map_err(|error| causes(&error))
}

/// It races IPv6 and IPv4, and shares the time among the addresses of each.
pub(super) async fn dial(url: &Url) -> Result<Box<dyn Stream>, SyncError> {
    let mut connector = HttpConnector::new();
    connector.enforce_http(false);
    connector.set_nodelay(true);
    connector.set_connect_timeout(Some(SILENCE));
    let stream = through(connector, origin(url)?).await.map_err(unreachable)?;
    Ok(Box::new(stream.into_inner()))
}

pub(super) async fn secure(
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

pub(super) fn origin(url: &Url) -> Result<Uri, SyncError> {
    let (host, port) = (url.host_str().unwrap_or_default(), url.port_or_known_default());
    format!("{}://{host}:{}", url.scheme(), port.unwrap_or_default()).parse().map_err(unreachable)
}

pub(super) fn host(url: &Url) -> &str {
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
pub(super) fn causes(error: &dyn StdError) -> String {
    error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {}", causes(cause)))
}
