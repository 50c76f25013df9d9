//! What `flauth-cli` prints.

use flauth_otp::{backup, uri};

use crate::{
    home::{Home, Run},
    release_1d29b16::{DOOR, FILE_PASSWORD, FINCH, FINCH_CODE, FINCH_PERIOD},
};

fn companion(home: &Home, arguments: &str) -> Run {
    home.program(env!("CARGO_BIN_EXE_flauth-cli"), arguments).env("FLAUTH_BACKUP_FILE", " backup ")
}

#[test]
fn it_prints_a_line_for_each_match() {
    let home = Home::new();
    let no_issuer = format!("otpauth://totp/bo?secret=JBSWY3DPEHPK3PXP&period={FINCH_PERIOD}");
    home.write("backup", &[FINCH, DOOR, &no_issuer].join("\n"));
    let all = companion(&home, "").exits(0);
    assert_eq!(all.stdout, format!("Finch  ana  {FINCH_CODE}\n-      bo   {FINCH_CODE}\n"));
    assert!(all.stderr.starts_with("Warning: line 2: "), "{}", all.stderr);
    assert_eq!(companion(&home, "INC").succeeds(), format!("Finch  ana  {FINCH_CODE}\n"));
    assert_eq!(companion(&home, "nobody").succeeds(), "");
}

#[test]
fn it_takes_the_password_from_the_environment() {
    let home = Home::new();
    let accounts = [uri::parse(FINCH).unwrap()];
    home.write("backup", &backup::flauth(&accounts, &FILE_PASSWORD.into(), 1000).unwrap());
    let with = |password: &str| companion(&home, "").env("FLAUTH_BACKUP_PASSWORD", password);
    let printed = with(&format!(" {FILE_PASSWORD}\n")).succeeds();
    assert_eq!(printed, format!("Finch  ana  {FINCH_CODE}\n"));

    for failing in [with("not the password"), with("").without_env("FLAUTH_BACKUP_FILE")] {
        let output = failing.exits(1);
        assert_eq!(output.stdout, "");
        assert!(output.stderr.starts_with("Error: "), "{}", output.stderr);
    }
}
