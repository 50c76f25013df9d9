//! HTTP requests, with their login, redirects, retries and limits.
//!
//! A request owns its connection and spawns nothing, so dropping it at a lock leaves no
//! credential behind.

use std::{cell::Cell, time::Duration};

use data_encoding::BASE64;
use flauth_common::{
    Error,
    sync::{Proxies, SyncError},
};
use flauth_otp::SecretText;
use http_body_util::{BodyExt, Full};
use hyper::{
    HeaderMap, Request,
    body::Bytes,
    header::{self, HeaderName},
};
use hyper_util::rt::TokioIo;
use url::{Origin, Position, Url};
use zeroize::Zeroizing;

use super::{
    MAX_FILE_BYTES, brief_pause,
    dial::{SILENCE, Stream, is_loopback, load_tls, unreachable, within},
    file_too_large, http_date, pause,
    route::Route,
};
use crate::system::{clock, tls::Tls};

/// The slowest upload that is waited for.
const MIN_BYTES_PER_SECOND: u64 = 100_000;
const MAX_REDIRECTS: usize = 5;
/// Nextcloud refuses an upload that is dated on the first day of 1970.
const EARLIEST_FILE_TIME: u64 = 24 * 3600 + 1;
/// The pauses before a request is tried again.
const PAUSES: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(1)];

pub(super) struct Client {
    /// The only origin that gets the login.
    origin: Origin,
    authorization: SecretText,
    /// `None` for a plain HTTP server.
    tls: Option<Tls>,
    allow_http: bool,
    proxies: Proxies,
    clock_skew: Cell<Option<i64>>,
    requests: Cell<u32>,
}

pub(super) struct Response {
    method: &'static str,
    pub(super) status: u16,
    headers: HeaderMap,
    pub(super) body: Vec<u8>,
}

impl Client {
    pub(super) async fn new(
        url: &Url,
        user: &str,
        password: &SecretText,
        certificates: Option<String>,
        allow_http: bool,
        proxies: Proxies,
    ) -> Result<Self, Error> {
        if user.contains(':') {
            return Err(SyncError::ColonInUser.into());
        }
        let tls = match url.scheme() {
            "https" => Some(load_tls(certificates).await?),
            _ if allow_http || is_loopback(url) => None,
            _ => return Err(SyncError::PlainHttp.into()),
        };
        let login = Zeroizing::new(format!("{user}:{}", password.expose()));
        let authorization = format!("Basic {}", BASE64.encode(login.as_bytes())).into();
        Ok(Self {
            origin: url.origin(),
            authorization,
            tls,
            allow_http,
            proxies,
            clock_skew: Cell::new(None),
            requests: Cell::new(0),
        })
    }

    pub(super) fn clock_skew(&self) -> Option<i64> {
        self.clock_skew.get()
    }

    pub(super) fn requests(&self) -> u32 {
        self.requests.get()
    }

    /// Like [`Self::send_once`], but asks again after a failure that may pass at once.
    pub(super) async fn send(
        &self,
        method: &'static str,
        url: &Url,
        body: Vec<u8>,
    ) -> Result<Response, Error> {
        let (body, mut pauses) = (Bytes::from(body), PAUSES.into_iter());
        loop {
            let result = self.send_once(method, url, body.clone()).await;
            match result.as_ref().err().and_then(brief_pause).zip(pauses.next()) {
                Some((asked, usual)) => pause(asked.max(usual)).await,
                None => return result,
            }
        }
    }

    /// A refused login and a busy server are errors. Any other status is the caller's to judge.
    pub(super) async fn send_once(
        &self,
        method: &'static str,
        url: &Url,
        body: Bytes,
    ) -> Result<Response, Error> {
        let response = self.follow(method, url.clone(), &body).await?;
        match response.status {
            401 => Err(response.refusal().into()),
            423 | 429 | 503 => Err(SyncError::Busy { retry_in: response.retry_after() }.into()),
            _ => Ok(response),
        }
    }

    async fn follow(
        &self,
        method: &'static str,
        mut url: Url,
        body: &Bytes,
    ) -> Result<Response, Error> {
        let refuse = |reason: String| Err(SyncError::Redirect { reason }.into());
        let elsewhere = |url: &Url| format!("to {}", url.origin().ascii_serialization());
        for _ in 0..=MAX_REDIRECTS {
            let response = self.request(method, &url, body.clone()).await?;
            let target = response.header(header::LOCATION).and_then(|to| url.join(to).ok());
            match (response.status, target) {
                (301..=303 | 307 | 308, Some(target)) => url = target,
                // Only our own server can say that a file is missing or a password wrong.
                (300.., _) if url.origin() != self.origin => return refuse(elsewhere(&url)),
                _ => return Ok(response),
            }
            // Downloads may come from a content network. Nothing else works without the login.
            let is_download = matches!(method, "GET" | "HEAD");
            let is_safe = match url.scheme() {
                "http" => self.tls.is_none() && (self.allow_http || is_loopback(&url)),
                scheme => scheme == "https",
            };
            if url.origin() != self.origin && !(is_download && is_safe) {
                return refuse(elsewhere(&url));
            }
        }
        refuse(format!("more than {MAX_REDIRECTS} times"))
    }

    async fn request(
        &self,
        method: &'static str,
        url: &Url,
        body: Bytes,
    ) -> Result<Response, Error> {
        let (is_ours, route) =
            (url.origin() == self.origin, Route::to(url, &self.proxies, self.allow_http)?);
        let host = &url[Position::BeforeHost..Position::AfterPort];
        let path = &url[Position::BeforePath..Position::AfterQuery];
        let mut request = Request::builder()
            .method(method)
            .uri(if route.is_forwarded() { format!("http://{host}{path}") } else { path.into() })
            .header(header::HOST, host)
            .header(header::USER_AGENT, concat!("flauthd/", env!("CARGO_PKG_VERSION")))
            .header(header::ACCEPT_ENCODING, "identity")
            .header(header::CACHE_CONTROL, "no-cache");
        request = match method {
            "PROPFIND" => {
                request.header("depth", "1").header(header::CONTENT_TYPE, "application/xml")
            }
            "PUT" => {
                let kind = if body.is_ascii() { "text/plain" } else { "application/octet-stream" };
                // Without a time, copyparty keeps the old file and gives the upload a new name.
                request.header(header::CONTENT_TYPE, kind).header("x-oc-mtime", self.server_time())
            }
            // Some servers and proxies answer 411 without it.
            "MKCOL" => request.header(header::CONTENT_LENGTH, 0),
            // Without it IIS answers 404 for a file of a type that it does not know.
            _ => request.header("translate", "f"),
        };
        if is_ours {
            request = request.header(header::AUTHORIZATION, self.authorization.expose());
        }
        if let Some(login) = route.proxy_login() {
            request = request.header(header::PROXY_AUTHORIZATION, login);
        }
        let patience = SILENCE + Duration::from_secs(body.len() as u64 / MIN_BYTES_PER_SECOND);
        let request = request.body(Full::new(body)).map_err(unreachable)?;

        let stream = route.connect(self.tls.as_ref()).await?;
        self.requests.set(self.requests.get().saturating_add(1));
        let (response, skew) = exchange(stream, method, request, patience)
            .await
            .map_err(|error| route.blame(error))?;
        if let Some(refusal) = route.refusal(response.status, response.header(header::SERVER)) {
            return Err(refusal.into());
        }
        if is_ours {
            self.clock_skew.set(skew);
        }
        Ok(response)
    }

    /// By the server's clock, so that ours cannot misdate a file.
    fn server_time(&self) -> u64 {
        let now = clock::unix_seconds().saturating_add_signed(self.clock_skew().unwrap_or(0));
        now.max(EARLIEST_FILE_TIME)
    }
}

impl Response {
    /// Some servers answer 409 for whatever is below a missing folder.
    pub(super) fn is_missing(&self) -> bool {
        matches!(self.status, 404 | 409 | 410)
    }

    pub(super) fn success(self) -> Result<Self, SyncError> {
        let start = self.body.trim_ascii_start().iter().take(512).map(u8::to_ascii_lowercase);
        let start = String::from_utf8_lossy(&start.collect::<Vec<_>>()).into_owned();
        let is_page = start.starts_with('<') && start.contains("html");
        let encoding = self.header(header::CONTENT_ENCODING);
        let is_encoded = encoding.is_some_and(|name| !name.eq_ignore_ascii_case("identity"));
        match self.status {
            // A listing has its own check, and may well name a folder `html`.
            200 if self.method != "PROPFIND" && is_page => Err(SyncError::NotWebDav),
            200 if self.method == "GET" && is_encoded => Err(SyncError::NotWebDav),
            200..300 => Ok(self),
            _ => Err(self.failure()),
        }
    }

    pub(super) fn failure(&self) -> SyncError {
        SyncError::Http { method: self.method.to_owned(), status: self.status }
    }

    pub(super) fn header(&self, name: HeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    fn refusal(&self) -> SyncError {
        let challenges = self.headers.get_all(header::WWW_AUTHENTICATE).iter();
        let parts = challenges.filter_map(|value| value.to_str().ok()).flat_map(|v| v.split(','));
        let words: Vec<_> = parts.filter_map(|part| part.split_whitespace().next()).collect();
        let offers = |scheme: &&str| words.iter().any(|word| word.eq_ignore_ascii_case(scheme));
        match ["Basic", "Digest", "Negotiate", "NTLM"].into_iter().find(offers) {
            None | Some("Basic") => SyncError::LoginRefused,
            Some(scheme) => SyncError::UnsupportedLogin { scheme: scheme.to_owned() },
        }
    }

    fn retry_after(&self) -> Option<Duration> {
        let asked = self.header(header::RETRY_AFTER)?;
        let until_date = || Some(http_date(asked)?.saturating_sub(clock::unix_seconds()));
        asked.trim().parse().ok().or_else(until_date).map(Duration::from_secs)
    }
}

/// The response, and by how many seconds the server's clock is ahead.
async fn exchange(
    stream: Box<dyn Stream>,
    method: &'static str,
    request: Request<Full<Bytes>>,
    patience: Duration,
) -> Result<(Response, Option<i64>), SyncError> {
    let mut builder = hyper::client::conn::http1::Builder::new();
    // Not every embedded server knows that header names have no case.
    let handshake = builder.title_case_headers(true).handshake(TokioIo::new(stream));
    let (mut sender, connection) = handshake.await.map_err(unreachable)?;
    let receive = async {
        let sent = within(patience, sender.send_request(request)).await?;
        let (head, mut incoming) = sent.map_err(unreachable)?.into_parts();
        let (status, headers) = (head.status.as_u16(), head.headers);
        let mut response = Response { method, status, headers, body: Vec::new() };
        let date = response.header(header::DATE).and_then(http_date);
        let skew = date.and_then(|date| date.checked_signed_diff(clock::unix_seconds()));
        // Only the status of a refusal counts, and a server may well hang up in the rest of it.
        while status < 300
            && let Some(frame) = within(SILENCE, incoming.frame()).await?
        {
            let data = frame.map_err(|_| SyncError::CutOff)?.into_data();
            response.body.extend_from_slice(&data.unwrap_or_default());
            if response.body.len() > MAX_FILE_BYTES {
                return Err(file_too_large());
            }
        }
        Ok((response, skew))
    };
    // If the connection fails, so does the request or its body.
    let drive = async {
        let _ = connection.await;
        std::future::pending().await
    };
    tokio::select! {
        response = receive => response,
        never = drive => never,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn plain_http_needs_loopback_or_the_flag() {
        for (url, allow_http, expected) in [
            ("http://127.0.0.1:8080", false, true),
            ("http://[::1]", false, true),
            ("http://localhost", false, true),
            ("http://localhost.dav.test", false, false),
            ("http://192.0.2.1", false, false),
            ("http://dav.test", true, true),
        ] {
            // A client connects only when it sends.
            let (server, proxies) = (url.parse().unwrap(), Proxies::default());
            let made = Client::new(&server, "u", &"p".into(), None, allow_http, proxies).await;
            assert_eq!(made.err(), (!expected).then_some(SyncError::PlainHttp.into()), "{url}");
        }
    }
}
