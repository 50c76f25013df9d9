//! The manual's recipes for tokens, run as they are written there.

use std::{
    fs,
    os::unix::{fs::PermissionsExt, net::UnixStream},
    process::Command,
    thread,
};

use flauth_proto::{Error, Hello, PROTOCOL_VERSION, Request, Role};

use crate::{
    support::{
        FLAUTHCTL, GITHUB, Home, Output, PASSPHRASE, Process, Raw, Run, codes_since, unix_now,
        wait_until,
    },
    tokens::{create, with_token},
};

const MANUAL: &str = include_str!("../../docs/automation.md");
const SHARED: &str = "home/flauth-tokens";

/// The one block of the manual that has these words.
fn recipe(words: &str) -> &'static str {
    let blocks = MANUAL.split("```").skip(1).step_by(2).filter(|block| block.contains(words));
    let [block] = blocks.collect::<Vec<_>>()[..] else { panic!("no one recipe has {words}") };
    block.split_once('\n').unwrap().1.trim_end()
}

fn shell(home: &Home, script: &str) -> Command {
    let mut shell = home.command("sh");
    shell.args(["-ec", &format!("umask 022\n{script}")]);
    shell
}

#[track_caller]
fn assert_gives_code(run: impl FnOnce() -> Output) {
    let since = unix_now();
    let code = run().ok();
    assert!(codes_since(GITHUB, since).contains(&code), "{code}");
}

fn mode(home: &Home, name: &str) -> u32 {
    fs::metadata(home.path(name)).unwrap().permissions().mode() & 0o777
}

/// An open vault, a token for GitHub alone in `ci.token`, and `token serve`.
fn serving() -> (Home, Process) {
    let (home, token) = with_token();
    home.unlock(PASSPHRASE).ok();
    fs::write(home.path("ci.token"), token).unwrap();
    let relay = serve(&home);
    (home, relay)
}

fn serve(home: &Home) -> Process {
    let relay =
        shell(home, &format!("exec 2> relay.log\n{}\nwait", recipe("token serve"))).background();
    let socket = home.path(SHARED).join("flauthd.sock");
    wait_until("the socket", || UnixStream::connect(&socket).is_ok());
    relay
}

/// Makes `ssh` lead, over a pipe, to a real server that logs in to this same scratch home.
fn with_ssh(home: &mut Home, authorized: &str) {
    for key in ["host", "key"] {
        home.command("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f", key]).run().ok();
    }
    let read = |name| fs::read_to_string(home.path(name)).unwrap();
    let write = |name, text: String| fs::write(home.path(name), text).unwrap();
    write("authorized", authorized.replace("PUBLIC-KEY", &read("key.pub")));
    write("known", format!("* {}", read("host.pub")));
    let root = home.path("").display().to_string();
    let variables = shell(home, "env | grep -E '^(HOME|PATH|FLAUTH_HOME|DBUS_.*)=' | xargs").run();
    let server = format!(
        "HostKey {root}host\nAuthorizedKeysFile {root}authorized\nStrictModes no\n\
         PermitUserRC no\nSetEnv TMPDIR={root} {}\n",
        variables.ok()
    );
    write("sshd.conf", server);
    let client = format!(
        "ProxyCommand /usr/sbin/sshd -i -f {root}sshd.conf\nIdentityFile {root}key\n\
         UserKnownHostsFile {root}known\nBatchMode yes\nExitOnForwardFailure yes\n"
    );
    write("ssh.conf", client);
    fs::create_dir_all("/run/sshd").unwrap();
    home.script("ssh", &format!(r#"exec /usr/bin/ssh -F {root}ssh.conf "$@""#));
}

#[test]
fn a_token_comes_from_standard_input_or_a_powershell_file_and_an_empty_one_is_named() {
    let (home, token) = with_token();
    assert_gives_code(|| home.ctl_with(&["get", "github", "--token-file", "-"], &token));
    let utf16 = format!("\u{feff}{token}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write::<_, Vec<u8>>(home.path("token"), utf16).unwrap();
    assert_gives_code(|| home.ctl(&["get", "github", "--token-file", "token"]));

    home.unlock(PASSPHRASE).ok();
    fs::write(home.path("token"), "\n").unwrap();
    for source in ["token", "-"] {
        home.ctl(&["get", "aws", "--token-file", source]).fails(9, "is empty");
    }
}

#[test]
fn workers_that_renew_one_file_at_once_all_get_codes_and_it_stays_private() {
    let home = Home::with_accounts(&[GITHUB]);
    let make = "flauthctl token create ci --account github --renewable 1d --stdin > ci.token";
    shell(&home, make).run_with(PASSPHRASE).ok();
    assert_eq!(mode(&home, "ci.token"), 0o600);
    let first = fs::read_to_string(home.path("ci.token")).unwrap();
    let work =
        || (0..4).for_each(|_| assert_gives_code(|| shell(&home, recipe("--in-place")).run()));
    thread::scope(|scope| (0..6).for_each(|_| drop(scope.spawn(work))));
    assert_ne!(fs::read_to_string(home.path("ci.token")).unwrap(), first);
    assert_eq!(mode(&home, "ci.token"), 0o600);

    shell(&home, "flauthctl token refresh < ci.token > new.token").run().ok();
    shell(&home, "echo > log; flauthctl token refresh < new.token >> log").run().ok();
    assert_eq!((mode(&home, "new.token"), mode(&home, "log")), (0o600, 0o644));
}

#[test]
fn renewing_goes_through_a_link_and_a_refusal_leaves_the_file() {
    let home = Home::with_accounts(&[GITHUB]);
    let pair = create(&home, "ci", &["--account", "github", "--renewable", "1d"]).ok();
    fs::write(home.path("pair"), &pair).unwrap();
    std::os::unix::fs::symlink("pair", home.path("link")).unwrap();
    let renew = |file| home.ctl(&["token", "refresh", "--in-place", "--token-file", file]);
    for file in ["link", "pair", "link"] {
        renew(file).fails(0, "Renewed");
    }
    renew("-").fails(2, "needs the file");
    home.ctl(&["token", "revoke", "ci"]).ok();
    let before = fs::read(home.path("pair")).unwrap();
    renew("pair").fails(9, "revoked");
    assert_eq!(fs::read(home.path("pair")).unwrap(), before);
}

#[test]
fn the_shared_socket_serves_tokens_and_nobody_else_even_while_the_vault_is_open() {
    let (home, relay) = serving();
    let mut far = Home::bare();
    far.set("FLAUTH_HOME", home.path(SHARED));
    let token = fs::read_to_string(home.path("ci.token")).unwrap();
    let get = |query| far.ctl_with(&["get", query, "--token-file", "-"], &token);
    assert_gives_code(|| get("github"));
    get("aws").fails(6, "no account");
    for command in ["get aws", "list", "status", "lock", "stop", "token revoke ci"] {
        far.ctl(&command.split(' ').collect::<Vec<_>>()).fails(9, "not allowed");
    }
    for (protocol, role) in [
        (PROTOCOL_VERSION, Role::Browser),
        (PROTOCOL_VERSION, Role::Token(token.as_str().into())),
        (PROTOCOL_VERSION + 1, Role::Token(token.as_str().into())),
    ] {
        let mut client = Raw::greet(&far, &Hello { protocol, role });
        for request in [Request::Stop, Request::Lock] {
            assert_eq!(client.request(&request), Err(Error::NotAllowed));
        }
    }
    assert_eq!(home.state(), "unlocked");

    home.ctl(&["token", "serve", SHARED]).fails(1, "in use");
    home.ctl(&["token", "serve", "flauth"]).fails(2, "must not be shared");
    drop(relay);
    wait_until("the socket to die", || UnixStream::connect(far.paths().endpoint).is_err());
    get("github").fails(9, "token serve");
    home.ctl(&["stop"]).ok();
    let _relay = serve(&home);
    assert_gives_code(|| get("github"));
}

#[test]
fn flauthctl_alone_does_all_that_a_token_can() {
    let home = Home::with_accounts(&[GITHUB]);
    let create = "token create ci --account github --renewable 1d --stdin";
    let pair = home.ctl_with(&create.split(' ').collect::<Vec<_>>(), PASSPHRASE).ok();
    fs::write(home.path("ci.token"), &pair).unwrap();
    home.command("cp").args([FLAUTHCTL, "."]).run().ok();
    let alone = |line: &str| home.command(home.path("flauthctl")).args(line.split(' ')).run();

    alone("token refresh --in-place --token-file ci.token").says(0, "Renewed");
    assert_ne!(fs::read_to_string(home.path("ci.token")).unwrap().trim(), pair);
    assert_gives_code(|| alone("get github --token-file ci.token"));
    assert_gives_code(|| alone("--token-file ci.token get github"));
    assert_eq!(alone("ls --json --token-file ci.token").json()[0]["issuer"], "GitHub");
    alone("get aws --token-file ci.token").fails(6, "no account");
    assert_eq!(alone("--version").ok(), home.ctl(&["--stdin", "--version"]).ok());
}

#[test]
#[ignore = "root: needs root"]
fn a_container_needs_only_the_shared_folder_read_only() {
    let (home, _relay) = serving();
    let inside = recipe("docker run").split_once("IMAGE").unwrap().1;
    let script = format!(
        "mkdir mounted; mount --bind -o ro {SHARED} mounted; mount -t tmpfs hidden flauth\n\
         FLAUTH_HOME=mounted {inside}"
    );
    assert_gives_code(|| home.command("unshare").args(["--mount", "sh", "-ec", &script]).run());
}

#[test]
#[ignore = "root: needs root and openssh-server"]
fn the_shared_socket_can_be_forwarded_over_ssh() {
    let (mut home, _relay) = serving();
    with_ssh(&mut home, "PUBLIC-KEY");
    let forward = recipe("ssh -R");
    assert_gives_code(|| shell(&home, forward).run());
    shell(&home, &forward.replace(" --token-file -", "")).run().fails(9, "not allowed");
}

#[test]
#[ignore = "root: needs root and openssh-server"]
fn a_hosted_runner_s_key_gets_the_token_s_codes_and_nothing_else() {
    let (mut home, token) = with_token();
    home.unlock(PASSPHRASE).ok();
    fs::write(home.path("home/ci.token"), token).unwrap();
    fs::create_dir_all(home.path("home/.local/bin")).unwrap();
    std::os::unix::fs::symlink(FLAUTHCTL, home.path("home/.local/bin/flauthctl")).unwrap();
    with_ssh(&mut home, recipe("restrict,command="));
    let job = recipe("ssh -T vault-host");
    assert_gives_code(|| shell(&home, job).run());
    for other in ["aws", "'github; id'", "'$(id)'", "-- --json", ""] {
        shell(&home, &job.replace("github", other)).run().fails(6, "no account");
    }
}
