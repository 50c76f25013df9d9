//! Who can reach the pipe, the files and the device key. Wine keeps access lists but does not
//! enforce them, so these read them back.

use std::{
    fs::{self, File},
    io::{self, Read},
    os::windows::{io::AsRawHandle, process::CommandExt},
    path::Path,
    process::Stdio,
    ptr::null_mut,
    slice, thread,
};

use flauth_system::win32::{Descriptor, Privacy, User, checked};
use widestring::U16CStr;
use windows_sys::Win32::{
    Foundation::{HANDLE, HANDLE_FLAG_INHERIT, SetHandleInformation},
    Security::{
        Authorization::{ConvertSecurityDescriptorToStringSecurityDescriptorW, SDDL_REVISION_1},
        Credentials::{CRED_PERSIST_LOCAL_MACHINE, CredEnumerateW, CredFree},
        DACL_SECURITY_INFORMATION, GetKernelObjectSecurity, OWNER_SECURITY_INFORMATION,
        SetKernelObjectSecurity,
    },
    System::Threading::CREATE_SUSPENDED,
};

use crate::home::{CODES, COUNTED, FLAUTHCTL, Home, PASSPHRASE, eventually};

/// Its owner and its access list, as SDDL.
fn descriptor(object: &File) -> String {
    let (mut found, mut text) = ([0u64; 512], null_mut());
    let (parts, buffer) =
        (OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION, found.as_mut_ptr().cast());
    // SAFETY: the buffer has 4,096 bytes, and the text is terminated.
    unsafe {
        assert_ne!(GetKernelObjectSecurity(object.as_raw_handle(), parts, buffer, 4096, &mut 0), 0);
        assert_ne!(
            ConvertSecurityDescriptorToStringSecurityDescriptorW(
                buffer,
                SDDL_REVISION_1,
                parts,
                &mut text,
                null_mut()
            ),
            0
        );
        U16CStr::from_ptr_str(text).to_string_lossy()
    }
}

fn privacy(path: &Path) -> Privacy {
    Descriptor::of_path(path).unwrap().privacy().unwrap()
}

/// The name and the persistence of each of Flauth's credentials.
fn credentials() -> Vec<(String, u32)> {
    let (mut count, mut list) = (0, null_mut());
    // SAFETY: on success the list has that many credentials, until it is freed.
    unsafe {
        if CredEnumerateW(null_mut(), 0, &mut count, &mut list) == 0 {
            return Vec::new();
        }
        let all = slice::from_raw_parts(list, count as usize).iter().map(|each| **each);
        let named = all
            .map(|each| (U16CStr::from_ptr_str(each.TargetName).to_string_lossy(), each.Persist));
        let ours = named
            .filter(|(name, _)| name.ends_with(".flauthd") && !name.starts_with("probe"))
            .collect();
        CredFree(list.cast());
        ours
    }
}

#[test]
fn the_pipe_is_named_from_the_sid_and_lets_in_its_owner_alone() {
    let home = Home::new();
    home.status();
    let (name, user) = (home.paths().endpoint, User::own().unwrap().to_string());
    let shown = name.to_str().unwrap();
    assert!(shown.is_ascii() && shown.starts_with(&format!(r"\\.\pipe\flauth-{user}-")), "{shown}");
    assert_ne!(name, Home::new().paths().endpoint);

    let text = descriptor(&File::options().read(true).write(true).open(&name).unwrap());
    let (owner, list) = text.strip_prefix("O:").unwrap().split_once("D:").unwrap();
    // SDDL has a short name for the built-in administrator.
    assert!(owner == user || (owner == "LA" && user.ends_with("-500")), "{text}");
    assert_eq!(list.trim_start_matches('P'), format!("(A;;FA;;;{owner})"));
}

#[test]
fn a_client_of_the_last_daemon_does_not_keep_the_next_from_starting() {
    let home = Home::new();
    let first = home.status()["pid"].take();
    let _stale = File::options().read(true).write(true).open(home.paths().endpoint).unwrap();
    home.ctl(&["stop"]).ok();
    assert_ne!(home.status()["pid"], first);
}

/// As an elevated or an SSH login's may be.
#[test]
fn a_client_whose_process_cannot_be_opened_is_served() {
    #[link(name = "ntdll")]
    unsafe extern "system" {
        fn NtResumeProcess(process: HANDLE) -> i32;
    }
    let (home, closed) = (Home::unlocked(), Descriptor::parse("D:P(D;;GA;;;WD)").unwrap());
    let mut command = home.command(FLAUTHCTL);
    command.args(["get", "finch"]).creation_flags(CREATE_SUSPENDED).stdout(Stdio::piped());
    let client = command.spawn().unwrap();
    let (process, list) = (client.as_raw_handle(), closed.attributes().lpSecurityDescriptor);
    // SAFETY: the handle is open, and the descriptor outlives the call.
    unsafe {
        let restricted = checked(SetKernelObjectSecurity(process, DACL_SECURITY_INFORMATION, list));
        assert_eq!(NtResumeProcess(process), 0);
        restricted.unwrap();
    }
    let answer = client.wait_with_output().unwrap().stdout;
    assert_eq!(String::from_utf8_lossy(&answer).trim(), CODES[0]);
}

#[test]
fn the_vault_and_an_export_are_their_owners_alone() {
    let home = Home::unlocked();
    home.ctl_with(&["export", "--plain", "--stdin", "plain.flauth"], PASSPHRASE).ok();
    assert!(fs::read_to_string(home.path("plain.flauth")).unwrap().contains("Finch"));
    assert_eq!(privacy(&home.path("plain.flauth")), Privacy::Private);
    assert_eq!(privacy(&home.paths().data), Privacy::Private);

    for (text, expected) in [("(A;;FR;;;WD)", Privacy::Shared), ("(D;;FR;;;WD)", Privacy::Private)]
    {
        let parsed = Descriptor::parse(&(Descriptor::private_text().unwrap() + text)).unwrap();
        assert_eq!(parsed.privacy().unwrap(), expected);
    }
    assert_eq!(Descriptor::parse("O:BGD:P").unwrap().privacy().unwrap(), Privacy::Foreign);
}

#[test]
fn the_daemon_holds_no_handle_of_its_starter() {
    let (home, (mut reader, writer)) = (Home::new(), io::pipe().unwrap());
    let (handle, flag) = (writer.as_raw_handle(), HANDLE_FLAG_INHERIT);
    // SAFETY: the handle is open.
    checked(unsafe { SetHandleInformation(handle, flag, flag) }).unwrap();
    home.status();
    drop(writer);
    let closed = thread::spawn(move || reader.read(&mut [0]));
    eventually("the pipe to close", || closed.is_finished().then_some(()));
}

#[test]
#[ignore = "wine: writes to Credential Manager"]
fn a_pin_needs_a_device_key_that_does_not_roam() {
    let (home, before) = (Home::new(), credentials());
    home.ctl_with(&["init", "--pin", "--stdin"], "4821").ok();
    home.ctl_with(&["add", "-"], COUNTED).ok();
    let mut added = credentials();
    added.retain(|each| !before.contains(each));
    assert!(matches!(added[..], [(_, CRED_PERSIST_LOCAL_MACHINE)]), "{added:?}");

    home.ctl(&["stop"]).ok();
    home.unlock("4822").fails(4, "wrong PIN");
    home.unlock("4821").ok();
    assert_eq!(home.ctl(&["get", "finch"]).ok(), CODES[0]);

    home.ctl_with(&["passwd", "--passphrase", "--stdin"], &format!("4821\n{PASSPHRASE}\n")).ok();
    assert_eq!(credentials(), before);
}
