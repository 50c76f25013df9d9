//! Fingerprints, through fprintd. Errors are reasons to show the user.
//!
//! Each call has a bus connection of its own: fprintd frees the reader when that closes, which
//! also covers a wait that is cancelled.

use std::time::Duration;

use futures_lite::StreamExt;
use zbus::{Connection, Proxy, zvariant::OwnedObjectPath};

use super::Finger;

const FPRINTD: &str = "net.reactivated.Fprint";
const CALL_DEADLINE: Duration = Duration::from_secs(5);
const FINGER_DEADLINE: Duration = Duration::from_secs(30);
/// To fprintd, the empty name is the caller's own.
const OWN_USER: &str = "";

pub(crate) async fn ensure_enrolled() -> Result<(), String> {
    let fingers = async { reader().await?.call("ListEnrolledFingers", &OWN_USER).await };
    let fingers: Vec<String> = within(CALL_DEADLINE, fingers).await?;
    if fingers.is_empty() { Err(NOT_ENROLLED.to_owned()) } else { Ok(()) }
}

pub(crate) async fn verify() -> Result<Finger, String> {
    match within(FINGER_DEADLINE, scan()).await?.as_str() {
        "verify-match" => Ok(Finger::Matched),
        "verify-no-match" => Ok(Finger::NotMatched),
        other => Err(format!("the reader reported {other}")),
    }
}

async fn scan() -> zbus::Result<String> {
    let reader = reader().await?;
    reader.call_method("Claim", &OWN_USER).await?;
    // The proxy passes on only what the owner of fprintd's name sends.
    let mut statuses = reader.receive_signal("VerifyStatus").await?;
    reader.call_method("VerifyStart", &"any").await?;
    while let Some(status) = statuses.next().await {
        let (result, done): (String, bool) = status.body().deserialize()?;
        if done {
            let _ = reader.call_method("VerifyStop", &()).await;
            let _ = reader.call_method("Release", &()).await;
            return Ok(result);
        }
    }
    Ok("verify-disconnected".to_owned())
}

async fn reader() -> zbus::Result<Proxy<'static>> {
    let bus = Connection::system().await?;
    let (path, manager) = ("/net/reactivated/Fprint/Manager", "net.reactivated.Fprint.Manager");
    let reply =
        bus.call_method(Some(FPRINTD), path, Some(manager), "GetDefaultDevice", &()).await?;
    let device: OwnedObjectPath = reply.body().deserialize()?;
    Proxy::new_owned(bus, FPRINTD, device, "net.reactivated.Fprint.Device").await
}

const NOT_ENROLLED: &str = "no finger is enrolled. Run `fprintd-enroll`";

async fn within<T>(
    deadline: Duration,
    work: impl Future<Output = zbus::Result<T>>,
) -> Result<T, String> {
    match tokio::time::timeout(deadline, work).await {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(zbus::Error::MethodError(name, ..))) if name.ends_with("NoEnrolledPrints") => {
            Err(NOT_ENROLLED.to_owned())
        }
        Ok(Err(error)) => {
            Err(format!("no reader is available ({error}). Check that fprintd is installed"))
        }
        Err(_) => Err("the reader saw no finger in time".to_owned()),
    }
}
