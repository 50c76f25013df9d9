//! Files on a share. This one is the machine's own, and so knows the user.

use std::{fs, path::Path};

use flauth_system::win32::{Descriptor, Privacy};

use crate::home::{Home, PASSPHRASE};

#[test]
#[ignore = "wine: needs the drive's administrative share"]
fn an_export_and_a_backup_reach_a_share_and_leave_nothing_else() {
    let home = Home::unlocked();
    let folder = home.path("nas");
    fs::create_dir(&folder).unwrap();
    let share = format!(r"\\localhost\{}", folder.to_str().unwrap().replacen(':', "$", 1));
    let export = format!(r"{share}\plain.flauth");
    home.ctl_with(&["export", "--plain", "--stdin", &export], PASSPHRASE).ok();
    home.ctl_with(&["backup", "setup", "--stdin", &share], PASSPHRASE).ok();

    let privacy = Descriptor::of_path(Path::new(&export)).unwrap().privacy().unwrap();
    assert_eq!(privacy, Privacy::Private);
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    assert!(
        matches!(&names[..], [backup, export]
            if backup.ends_with(".flauth-backup") && export == "plain.flauth"),
        "{names:?}"
    );
}
