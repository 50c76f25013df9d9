//! What the daemon and its clients both need of Windows: users and access lists.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    env, fmt, io,
    os::windows::io::{AsRawHandle, BorrowedHandle, FromRawHandle, OwnedHandle},
    path::{Path, PathBuf},
    ptr::{null, null_mut},
};

use widestring::{U16CStr, U16CString};
use windows_sys::{
    Win32::{
        Foundation::{HANDLE, INVALID_HANDLE_VALUE, LocalFree, WIN32_ERROR},
        Security::{
            ACCESS_ALLOWED_ACE, ACL,
            Authorization::{
                ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW,
                GetNamedSecurityInfoW, GetSecurityInfo, SDDL_REVISION_1, SE_FILE_OBJECT,
                SE_KERNEL_OBJECT, SetNamedSecurityInfoW,
            },
            DACL_SECURITY_INFORMATION, GetAce, GetSecurityDescriptorDacl,
            GetSecurityDescriptorOwner, GetTokenInformation, OWNER_SECURITY_INFORMATION,
            PROTECTED_DACL_SECURITY_INFORMATION, PSECURITY_DESCRIPTOR, PSID, SECURITY_ATTRIBUTES,
            SetKernelObjectSecurity, TOKEN_QUERY, TOKEN_USER, TokenUser,
        },
        Storage::FileSystem::CreateDirectoryW,
        System::Threading::{GetCurrentProcess, OpenProcessToken},
    },
    core::BOOL,
};

const OWNER_AND_ACCESS: u32 = OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
const ALLOWING_ENTRY: u8 = 0;
const DENYING_ENTRY: u8 = 1;
/// The system and the administrators, who like root can read anything, and two names for an owner.
const TRUSTED: [&str; 4] = ["S-1-5-18", "S-1-5-32-544", "S-1-3-0", "S-1-3-4"];

/// For a call that gives zero when it fails.
pub fn checked(result: BOOL) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// For a call that gives a new handle.
///
/// # Safety
///
/// `handle` is what the call has just returned, and nothing else will close it.
pub unsafe fn owned(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: it is open, and the caller hands it over.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

/// A path as Win32 takes it.
pub fn wide(path: &Path) -> io::Result<U16CString> {
    U16CString::from_os_str(path).map_err(|_| io::ErrorKind::InvalidFilename.into())
}

/// The user's folder for data that stays on this machine.
pub fn local_app_data() -> Option<PathBuf> {
    let given = env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|path| path.is_absolute());
    given.or_else(|| Some(env::home_dir()?.join(r"AppData\Local")))
}

fn succeeded(code: WIN32_ERROR) -> io::Result<()> {
    if code == 0 { Ok(()) } else { Err(io::Error::from_raw_os_error(code.cast_signed())) }
}

/// A user or a group. It displays as its SID.
#[derive(Debug, PartialEq, Eq)]
pub struct User(String);

impl User {
    /// The one who runs this process.
    pub fn own() -> io::Result<Self> {
        let mut token = null_mut();
        // SAFETY: the pseudo handle is always valid, and the token's handle is new.
        Self::of_token(&unsafe {
            checked(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
            owned(token)?
        })
    }

    /// The one whom that access token stands for.
    pub fn of_token(token: &OwnedHandle) -> io::Result<Self> {
        // A `TOKEN_USER`, and after it room for the longest SID.
        let mut answer = [0usize; 32];
        let mut size = size_of_val(&answer) as u32;
        // SAFETY: the buffer has that size and a pointer's alignment. Once filled, it starts with
        // a `TOKEN_USER` whose SID lies within it.
        unsafe {
            let answer = answer.as_mut_ptr().cast();
            checked(GetTokenInformation(
                token.as_raw_handle(),
                TokenUser,
                answer,
                size,
                &mut size,
            ))?;
            Self::from_sid((*answer.cast::<TOKEN_USER>()).User.Sid)
        }
    }

    /// `sid` is null or valid.
    unsafe fn from_sid(sid: PSID) -> io::Result<Self> {
        let mut text = null_mut();
        // SAFETY: on success `text` is a terminated string, which is ours to free.
        unsafe {
            checked(ConvertSidToStringSidW(sid, &mut text))?;
            let user = Self(U16CStr::from_ptr_str(text).to_string_lossy());
            LocalFree(text.cast());
            Ok(user)
        }
    }
}

impl fmt::Display for User {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Who can get at an object, the system and its administrators aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Privacy {
    /// This user alone.
    Private,
    /// Others too.
    Shared,
    /// It belongs to another user.
    Foreign,
}

/// An object's owner and access list.
pub struct Descriptor(PSECURITY_DESCRIPTOR);

impl Descriptor {
    /// From its text form, SDDL.
    pub fn parse(text: &str) -> io::Result<Self> {
        let text = U16CString::from_str_truncate(text);
        let mut parsed = Self(null_mut());
        // SAFETY: the text is terminated, and `Drop` frees the result.
        checked(unsafe {
            ConvertStringSecurityDescriptorToSecurityDescriptorW(
                text.as_ptr(),
                SDDL_REVISION_1,
                &mut parsed.0,
                null_mut(),
            )
        })?;
        Ok(parsed)
    }

    /// The text for a file or a pipe that is this user's alone, wherever it is made.
    pub fn private_text() -> io::Result<String> {
        Ok(format!("O:{0}D:P(A;;FA;;;{0})", User::own()?))
    }

    pub fn for_private_folder() -> io::Result<Self> {
        Self::parse(&format!("O:{0}D:P(A;OICI;FA;;;{0})", User::own()?))
    }

    /// That of a file or a folder.
    pub fn of_path(path: &Path) -> io::Result<Self> {
        let (path, mut found) = (wide(path)?, Self(null_mut()));
        let (no_sid, no_list) = (null_mut(), null_mut());
        // SAFETY: the path is terminated, the parts are optional, and `Drop` frees the result.
        succeeded(unsafe {
            GetNamedSecurityInfoW(
                path.as_ptr(),
                SE_FILE_OBJECT,
                OWNER_AND_ACCESS,
                no_sid,
                no_sid,
                no_list,
                no_list,
                &mut found.0,
            )
        })?;
        Ok(found)
    }

    /// That of a pipe, from either end.
    pub fn of_pipe(pipe: BorrowedHandle<'_>) -> io::Result<Self> {
        let (pipe, mut found) = (pipe.as_raw_handle(), Self(null_mut()));
        let (no_sid, no_list) = (null_mut(), null_mut());
        // SAFETY: the handle is open, the parts are optional, and `Drop` frees the result.
        succeeded(unsafe {
            GetSecurityInfo(
                pipe,
                SE_KERNEL_OBJECT,
                OWNER_AND_ACCESS,
                no_sid,
                no_sid,
                no_list,
                no_list,
                &mut found.0,
            )
        })?;
        Ok(found)
    }

    /// Whether this very user is the owner, which no other user can arrange.
    pub fn is_own(&self) -> io::Result<bool> {
        Ok(self.owner()? == User::own()?)
    }

    /// Who it lets in.
    pub fn privacy(&self) -> io::Result<Privacy> {
        let own = User::own()?;
        let is_trusted = |user: &User| *user == own || TRUSTED.contains(&user.0.as_str());
        Ok(match self.allowed()? {
            _ if !is_trusted(&self.owner()?) => Privacy::Foreign,
            Some(users) if users.iter().all(is_trusted) => Privacy::Private,
            _ => Privacy::Shared,
        })
    }

    /// For creating an object. It points into `self`, and so must be used while that lives.
    pub fn attributes(&self) -> SECURITY_ATTRIBUTES {
        SECURITY_ATTRIBUTES {
            nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
            lpSecurityDescriptor: self.0,
            bInheritHandle: 0,
        }
    }

    /// Gives this process the access list.
    pub fn restrict_process(&self) -> io::Result<()> {
        // SAFETY: the pseudo handle and the descriptor are valid.
        checked(unsafe {
            SetKernelObjectSecurity(GetCurrentProcess(), DACL_SECURITY_INFORMATION, self.0)
        })
    }

    pub fn create_folder(&self, path: &Path) -> io::Result<()> {
        let path = wide(path)?;
        // SAFETY: the path is terminated, and the attributes point into `self`.
        checked(unsafe { CreateDirectoryW(path.as_ptr(), &self.attributes()) })
    }

    /// Gives a folder the access list, and with it all that inherits from the folder.
    pub fn restrict(&self, path: &Path) -> io::Result<()> {
        let (path, list) = (wide(path)?, self.access_list()?);
        let parts = DACL_SECURITY_INFORMATION | PROTECTED_DACL_SECURITY_INFORMATION;
        // SAFETY: the path is terminated, and the list lies within `self`.
        succeeded(unsafe {
            SetNamedSecurityInfoW(
                path.as_ptr(),
                SE_FILE_OBJECT,
                parts,
                null_mut(),
                null_mut(),
                list,
                null(),
            )
        })
    }

    fn owner(&self) -> io::Result<User> {
        let mut owner = null_mut();
        // SAFETY: the descriptor is valid, and its owner is null or lies within it.
        unsafe {
            checked(GetSecurityDescriptorOwner(self.0, &mut owner, &mut 0))?;
            User::from_sid(owner)
        }
    }

    /// Null if there is none, which lets everyone in.
    fn access_list(&self) -> io::Result<*mut ACL> {
        let mut list = null_mut();
        // SAFETY: the descriptor is valid.
        checked(unsafe { GetSecurityDescriptorDacl(self.0, &mut 0, &mut list, &mut 0) })?;
        Ok(list)
    }

    /// `None` if that may be anyone.
    fn allowed(&self) -> io::Result<Option<Vec<User>>> {
        let (list, mut users) = (self.access_list()?, Vec::new());
        // SAFETY: it is null or lies within `self`.
        let Some(count) = unsafe { list.as_ref() }.map(|list| list.AceCount) else {
            return Ok(None);
        };
        for index in 0..count {
            let mut entry = null_mut();
            // SAFETY: every entry starts with a header, and in an allowing one a SID follows.
            unsafe {
                checked(GetAce(list, index.into(), &mut entry))?;
                let entry = entry.cast::<ACCESS_ALLOWED_ACE>();
                match (*entry).Header.AceType {
                    ALLOWING_ENTRY => {
                        users.push(User::from_sid((&raw mut (*entry).SidStart).cast())?)
                    }
                    DENYING_ENTRY => {}
                    _ => return Ok(None),
                }
            }
        }
        Ok(Some(users))
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: it is null, or was allocated by the call that gave it.
        unsafe { LocalFree(self.0) };
    }
}
