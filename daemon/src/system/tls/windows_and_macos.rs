//! The system's own TLS, which follows its trust settings.

use std::io;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio_native_tls::{
    TlsConnector,
    native_tls::{self, Certificate, Protocol},
};

pub(crate) struct Tls(TlsConnector);

impl Tls {
    /// Trusts the certificates in `pem`, or without it the system's roots.
    pub(crate) fn new(pem: Option<&str>) -> io::Result<Self> {
        let mut builder = native_tls::TlsConnector::builder();
        builder.min_protocol_version(Some(Protocol::Tlsv12)).disable_built_in_roots(pem.is_some());
        if let Some(pem) = pem {
            let given = Certificate::stack_from_pem(pem.as_bytes()).ok();
            let given = given.filter(|given| !given.is_empty());
            for root in
                given.ok_or_else(|| io::Error::other("the certificate file is not valid PEM"))?
            {
                builder.add_root_certificate(root);
            }
        }
        Ok(Self(builder.build().map_err(io::Error::other)?.into()))
    }

    pub(crate) async fn connect<S: AsyncRead + AsyncWrite + Unpin + Send>(
        &self,
        host: &str,
        stream: S,
    ) -> io::Result<impl AsyncRead + AsyncWrite + Unpin + Send + use<S>> {
        self.0.connect(host, stream).await.map_err(io::Error::other)
    }
}
