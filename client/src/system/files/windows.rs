#![expect(unsafe_code, reason = "the Win32 API")]

use std::{fs::File, io, path::Path, ptr::null_mut};

use flauth_proto::win32::{self, Descriptor, Privacy};
use windows_sys::Win32::{
    Foundation::{GENERIC_READ, GENERIC_WRITE},
    Storage::FileSystem::{
        CREATE_NEW, CreateFileW, FILE_ATTRIBUTE_NORMAL, FILE_SHARE_DELETE, FILE_SHARE_READ,
        FILE_SHARE_WRITE,
    },
};

/// It fails if the name is taken. The file never has its folder's access list, not for a moment.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    let (path, private) = (win32::wide(path)?, Descriptor::parse(&Descriptor::private_text()?)?);
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the path is terminated, the descriptor outlives the call, and the handle is new.
    let file = unsafe {
        win32::owned(CreateFileW(
            path.as_ptr(),
            GENERIC_READ | GENERIC_WRITE,
            sharing,
            &private.attributes(),
            CREATE_NEW,
            FILE_ATTRIBUTE_NORMAL,
            null_mut(),
        ))
    };
    file.map(File::from)
}

/// The shell holds that file, which has its folder's access list.
pub(crate) fn make_new_output_private() {}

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
