//! What `doctor` asks of the system. An error is the trouble with its remedy.

use std::path::Path;

use flauth_proto::win32::{Descriptor, Privacy};
use windows_registry::LOCAL_MACHINE;

/// A missing file is no trouble.
pub(crate) fn ensure_private(path: &Path) -> Result<(), String> {
    let shown = path.display();
    match Descriptor::of_path(path).and_then(|found| found.privacy()) {
        Ok(Privacy::Foreign) => {
            Err(format!("another user owns {shown}. Run `takeown /f \"{shown}\"`"))
        }
        Ok(Privacy::Shared) => {
            Err(format!("others may read {shown}. Remove them under Properties, Security"))
        }
        _ => Ok(()),
    }
}

pub(crate) fn clock() -> Result<String, String> {
    let settings = LOCAL_MACHINE.open(r"SYSTEM\CurrentControlSet\Services\W32Time\Parameters");
    match settings.and_then(|settings| settings.get_string("Type")).as_deref() {
        Ok("NoSync") => Err("not synchronised, and a wrong clock gives wrong codes. Turn on \"Set time automatically\" in Settings".into()),
        Ok(_) => Ok("set automatically".into()),
        Err(_) => Ok("the system does not say how it is set; if codes are refused, check it".into()),
    }
}
