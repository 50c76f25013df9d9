#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    fs::File,
    io,
    path::{Component, Path, Prefix},
    ptr::null_mut,
};

use flauth_system::win32::{self, Descriptor, Privacy};
use windows_sys::Win32::{
    Foundation::{
        ERROR_ACCESS_DENIED, ERROR_INVALID_OWNER, ERROR_NONE_MAPPED, ERROR_NOT_SUPPORTED,
        GENERIC_READ, GENERIC_WRITE,
    },
    Storage::FileSystem::{
        CREATE_NEW, CreateFileW, FILE_ATTRIBUTE_NORMAL, FILE_FLAG_DELETE_ON_CLOSE,
        FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE,
    },
};

/// It fails if the name is taken. The file never has its folder's access list, not for a moment,
/// except on a share that knows this user as somebody else.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    if is_on_share(path) && !share_knows_us(path)? {
        return File::options().read(true).write(true).create_new(true).open(path);
    }
    create_as_ours(path, FILE_ATTRIBUTE_NORMAL)
}

fn is_on_share(path: &Path) -> bool {
    let names_share = |path: &Path| {
        matches!(path.components().next(), Some(Component::Prefix(start))
            if matches!(start.kind(), Prefix::UNC(..) | Prefix::VerbatimUNC(..)))
    };
    // That resolves a mapped drive's letter.
    let real_folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    names_share(path) || real_folder.is_some_and(|folder| names_share(&folder))
}

/// A NAS has accounts of its own. It refuses our SID as an owner, or takes it and shuts us out.
fn share_knows_us(beside: &Path) -> io::Result<bool> {
    let Some(folder) = beside.parent() else { return Ok(true) };
    let try_out = |path: &Path| {
        let _trial = create_as_ours(path, FILE_FLAG_DELETE_ON_CLOSE)?;
        File::options().read(true).write(true).open(path).map(drop)
    };
    // Any other failure may pass, and must not cost the file its access list.
    let is_refusal = |code: i32| {
        [ERROR_ACCESS_DENIED, ERROR_INVALID_OWNER, ERROR_NONE_MAPPED, ERROR_NOT_SUPPORTED]
            .contains(&code.cast_unsigned())
    };
    let trial =
        tempfile::Builder::new().prefix(".flauth-").make_in(folder, |path| match try_out(path) {
            Err(error) if error.raw_os_error().is_some_and(is_refusal) => Ok(false),
            tried => tried.map(|()| true),
        });
    Ok(*trial?.as_file())
}

fn create_as_ours(path: &Path, flags: u32) -> io::Result<File> {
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
            flags,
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
