//! What is beyond a stated limit is refused by programs that have little memory to spend on it.

use std::{fs, io::Write, process::Command};

use flauth_otp::{Account, Details, MAX_ACCOUNTS, Params, Secret};
use flauth_proto::{Error, Request, Role, frame};

use crate::support::{FLAUTHCTL, FLAUTHD, GITHUB, Home, Process, Raw, Run, SECRET};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/otp/tests/fixtures");

/// A program that may allocate 256 MiB, which is less than any of these inputs asks for.
fn capped(home: &Home, program: &str) -> Command {
    let mut command = home.command("sh");
    command.args(["-c", "ulimit -d 262144 && exec \"$0\" \"$@\"", program]);
    command
}

fn with_capped_daemon() -> (Home, Process) {
    let home = Home::new();
    let daemon = home.start_daemon_as(&mut capped(&home, FLAUTHD));
    home.init();
    (home, daemon)
}

#[test]
fn a_check_that_has_no_memory_to_run_in_is_no_wrong_try() {
    let home = Home::unlocked();
    home.ctl(&["stop"]).ok();
    let script = "ulimit -d 49152 && exec \"$0\"";
    let _daemon = home.start_daemon_as(home.command("sh").args(["-c", script, FLAUTHD]));
    (0..6).for_each(|_| _ = home.unlock(crate::support::PASSPHRASE).fails(1, "memory"));
    assert_eq!(home.status()["attempts_left"], 5);
}

#[test]
fn files_beyond_a_limit_are_refused_and_change_nothing() {
    let (home, _daemon) = with_capped_daemon();
    let fixture = |name| fs::read(format!("{FIXTURES}/{name}")).unwrap();
    let mut picture = fixture("google-part-2-photo.jpg");
    let size = picture.windows(2).position(|marker| marker == b"\xff\xc0").unwrap() + 5;
    picture[size..size + 4].fill(0xf0);
    let costly =
        String::from_utf8(fixture("ente-encrypted.txt")).unwrap().replace("16384", "4294967296");
    let import = |file| {
        capped(&home, FLAUTHCTL).args(["import", file]).env("FLAUTH_BACKUP_PASSWORD", "any").run()
    };

    for (content, limit) in [
        (picture, "megapixels"),
        (costly.into_bytes(), "key derivation costs more"),
        ("[".repeat(1_000_000).into_bytes(), "nests deeper"),
        (format!("[{}0]", "0,".repeat(8_000_000)).into_bytes(), "more values"),
        (format!("{GITHUB}\n{}", "x\n".repeat(MAX_ACCOUNTS)).into_bytes(), "more entries"),
    ] {
        fs::write(home.path("file"), content).unwrap();
        import("file").fails(1, limit);
    }
    fs::File::create(home.path("file")).unwrap().set_len(1 << 40).unwrap();
    import("file").fails(1, "64 MiB");
    import("/dev/zero").fails(1, "64 MiB");
    let long_name = format!("otpauth://totp/{}?secret={SECRET}", "n".repeat(1025));
    capped(&home, FLAUTHCTL).args(["add", "-"]).run_with(long_name).fails(1, "1024 bytes");
    assert_eq!(home.accounts().len(), 0);
}

#[test]
fn a_file_that_needs_more_memory_than_there_is_says_so() {
    let home = Home::unlocked();
    let fixture = |name| fs::read(format!("{FIXTURES}/{name}")).unwrap();
    let edited = |name, from, to| String::from_utf8(fixture(name)).unwrap().replace(from, to);
    let mut picture = fixture("google-part-2-photo.jpg");
    let size = picture.windows(2).position(|marker| marker == b"\xff\xc0").unwrap() + 5;
    picture[size..size + 4].fill(0x20);
    for (content, need) in [
        (edited("aegis-encrypted.json", r#""n": 16"#, r#""n": 524288"#).into_bytes(), "512 MiB of"),
        (edited("ente-encrypted.txt", "16384", "536870912").into_bytes(), "512 MiB of"),
        (format!("[{}0]", r#"{"a":0},"#.repeat(790_000)).into_bytes(), "MiB of memory"),
        (format!("<KeePassFile>{}", "<a/>".repeat(3_900_000)).into_bytes(), "MiB of memory"),
        (picture, "MiB of memory"),
    ] {
        fs::write(home.path("file"), content).unwrap();
        let mut import = capped(&home, FLAUTHCTL);
        import.args(["import", "file"]).env("FLAUTH_BACKUP_PASSWORD", "any").run().fails(1, need);
    }
}

#[test]
fn requests_beyond_a_limit_are_refused_and_the_daemon_lives_on() {
    let (home, daemon) = with_capped_daemon();
    let mut client = Raw::connect(&home, Role::Owner);
    let account = |number: usize| Account {
        details: Details::default(),
        params: Params::default(),
        secret: Secret::from_bytes(&number.to_le_bytes()).unwrap(),
    };
    let too_many =
        Request::Add { accounts: (0..=MAX_ACCOUNTS).map(account).collect(), dry_run: false };
    assert_eq!(client.request(&too_many), Err(Error::VaultFull));

    // `List` with a query that claims a terabyte, and `Add` with as many accounts.
    for variant in [11, 14] {
        client.0.write_all(&[10, 0, 0, 0, variant, 253, 0, 0, 0, 0, 0, 1, 0, 0]).unwrap();
        assert_eq!(client.reply(), Err(Error::UnknownRequest));
    }
    let claims: Vec<_> = (0..100).map(|_| Raw::connect(&home, Role::Owner)).collect();
    for mut claim in claims.iter().map(|raw| &raw.0) {
        claim.write_all(&(frame::MAX_BODY as u32).to_le_bytes()).unwrap();
    }
    assert_eq!((home.accounts().len(), &home.status()["pid"]), (0, &daemon.0.id().into()));
}
