//! Reaching a server: its addresses, proxies, and what particular servers insist on.

use std::{
    net::{SocketAddr, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use rustix::net::listen;

use super::{
    mock::{Fault, answer},
    servers::{Server, free_port, listens},
    *,
};
use crate::support::{FLAUTHD, Process, wait_until};

const PROXY_LOGIN: &str = "gate:hush-4711";

/// A listener whose queue is full, so that it answers no further connection at all.
fn silent_at(address: SocketAddr) -> (TcpListener, Vec<TcpStream>) {
    let listener = TcpListener::bind(address).unwrap();
    listen(&listener, 0).unwrap();
    let connect = |_| TcpStream::connect_timeout(&address, Duration::from_millis(500)).ok();
    let queued: Vec<_> = (0..16).map_while(connect).collect();
    assert!(queued.len() < 16);
    (listener, queued)
}

#[test]
#[ignore = "root: needs root"]
fn a_silent_ipv6_address_gives_way_to_ipv4() {
    let server = Mock::start();
    let port = server.url.rsplit(':').next().unwrap();
    let _silent = silent_at(format!("[::1]:{port}").parse().unwrap());
    let home = Home::new();
    fs::write(home.path("hosts"), "::1 localhost\n127.0.0.1 localhost\n").unwrap();
    let script = "mount --bind hosts /etc/hosts && exec \"$0\"";
    let _daemon =
        home.start_daemon_as(home.command("unshare").args(["-m", "sh", "-c", script, FLAUTHD]));
    home.init();
    set_up_with(&home, &[&format!("http://localhost:{port}")], &[]).ok();
    assert_eq!(server.machine_files().len(), 1);
}

/// tinyproxy or microsocks, which want `PROXY_LOGIN`.
struct Proxy {
    process: Option<Process>,
    port: u16,
    _home: Home,
}

impl Proxy {
    fn start(program: &str) -> Self {
        let (home, (user, password)) = (Home::bare(), PROXY_LOGIN.split_once(':').unwrap());
        loop {
            let port = free_port();
            let mut command = home.command(program);
            if program == "tinyproxy" {
                let settings =
                    format!("Port {port}\nListen 127.0.0.1\nBasicAuth {user} {password}\n");
                fs::write(home.path("settings"), settings).unwrap();
                command.args(["-d", "-c", "settings"]);
            } else {
                command.args([
                    "-i",
                    "127.0.0.1",
                    "-p",
                    &port.to_string(),
                    "-u",
                    user,
                    "-P",
                    password,
                ]);
            }
            let log = fs::File::create(home.path("log")).unwrap();
            let mut process = command.stdout(log.try_clone().unwrap()).stderr(log).background();
            if listens(&mut process, port) {
                return Self { process: Some(process), port, _home: home };
            }
        }
    }

    fn address(&self, scheme: &str, login: &str) -> String {
        format!("{scheme}://{login}@127.0.0.1:{}", self.port)
    }
}

#[test]
#[ignore = "system: needs apache2-bin, openssl, tinyproxy-bin and microsocks"]
fn the_proxy_of_the_shell_that_ran_setup_is_used_by_a_daemon_that_never_had_it() {
    let (plain, secure) = (Mock::start(), Server::apache("Basic"));
    let (url, authority) = (secure.url(), secure.home.path("ca.pem"));
    let over_tls = [url.as_str(), "--ca-file", text(&authority)];
    for (program, scheme, variable, arguments) in [
        ("tinyproxy", "http", "http_proxy", &[plain.url.as_str(), "--allow-http"][..]),
        ("tinyproxy", "http", "HTTPS_PROXY", &over_tls),
        ("microsocks", "socks5", "ALL_PROXY", &[&plain.url, "--allow-http"]),
        ("microsocks", "socks5h", "https_proxy", &over_tls),
    ] {
        let (mut proxy, home) = (Proxy::start(program), Home::with_accounts(&[&totp("Finch")]));
        let wrong = proxy.address(scheme, "gate:hush-0");
        let refused = set_up_with(&home, arguments, &[(variable, &wrong)]).fails(1, "the proxy");
        assert!(!refused.stderr.contains("hush"), "{refused:?}");
        set_up_with(&home, arguments, &[(variable, &proxy.address(scheme, PROXY_LOGIN))]).ok();
        home.ctl(&["stop"]).ok();
        home.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();

        proxy.process = None;
        let named = format!("cannot go through the proxy {scheme}://127.0.0.1:{}", proxy.port);
        home.ctl(&["sync"]).fails(1, &named);
        assert!(!fs::read_to_string(home.data("sync.json")).unwrap().contains("hush"));
        let env = [(variable, wrong.as_str()), ("no_proxy", "localhost,127.0.0.0/8")];
        set_up_with(&home, arguments, &env).ok();
    }
    assert!(plain.state().seen.iter().all(|seen| seen.header("Proxy-Authorization").is_none()));
}

#[test]
#[ignore = "system: needs tinyproxy-bin"]
fn without_a_stored_proxy_the_daemon_takes_that_of_the_shell_that_starts_it() {
    let (server, proxy) = (Mock::start(), Proxy::start("tinyproxy"));
    let mut home = machine(&[&server.url, "--allow-http"], &[]);
    home.ctl(&["stop"]).ok();
    home.set("http_proxy", proxy.address("http", PROXY_LOGIN));
    home.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    assert!(server.state().seen.last().unwrap().header("Via").is_some());
}

#[test]
fn a_plain_server_on_loopback_is_reached_without_the_proxy_unless_http_is_allowed() {
    let (server, proxy, home) = (Mock::start(), Mock::start(), Home::unlocked());
    set_up_with(&home, &[&server.url], &[("http_proxy", &proxy.url)]).ok();
    assert!(proxy.state().seen.is_empty());
}

#[test]
fn a_refused_login_is_told_at_once_and_not_tried_again_unasked() {
    let (refusing, failing) = (Mock::start(), Mock::start());
    let [refusals, failures] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let homes =
        [(&refusing, 401, &refusals), (&failing, 500, &failures)].map(|(server, status, count)| {
            let (home, counter) = (machine(&[&server.url], &[]), Arc::clone(count));
            server.sabotage(move |_, _| {
                counter.fetch_add(1, SeqCst);
                Some(Fault::Answer(answer(status, "", b"")))
            });
            home.add(&totp("Finch"));
            wait_until("a failure", || count.load(SeqCst) > 0);
            home
        });
    wait_until("the warning", || warnings(&homes[0]).contains("refused the user name"));
    sync_status(&homes[0]);
    homes[0].ctl(&["lock"]).ok();
    homes[0].unlock(PASSPHRASE).ok();
    // The machine that failed later, and for another reason, is the clock.
    wait_until("the other to try twice more", || failures.load(SeqCst) >= 3);
    assert_eq!(refusals.load(SeqCst), 1);
    refusing.mend();
    sync(&homes[0]);
    assert_eq!(warnings(&homes[0]), "[]");
}

#[test]
fn a_server_that_wants_a_length_for_mkcol_and_translate_for_get_is_served() {
    let server = Mock::start();
    server.sabotage(|seen, _| match seen.method.as_str() {
        "MKCOL" if seen.header("Content-Length") != Some("0") => {
            Some(Fault::Answer(answer(411, "", b"")))
        }
        // IIS, for a file of a type that it does not know.
        "GET" | "HEAD" if seen.header("Translate") != Some("f") => {
            Some(Fault::Answer(answer(404, "", b"")))
        }
        _ => None,
    });
    machine(&[&server.url, "--path", "a/b"], &[&totp("Finch")]);
    assert_eq!(issuers(&machine(&[&server.url, "--path", "a/b"], &[])), ["Finch"]);
}

#[test]
fn a_method_or_a_size_that_the_server_does_not_take_is_not_blamed_on_rights_or_room() {
    let home = Home::unlocked();
    for (method, status, remedy) in [
        ("PROPFIND", 405, "nginx needs its dav_ext module"),
        ("PROPFIND", 501, "cannot list folders"),
        ("PUT", 405, "does not take that method"),
        ("PUT", 413, "limit on the size"),
    ] {
        let server = Mock::start();
        server.sabotage(move |seen, _| {
            (seen.method == method).then(|| Fault::Answer(answer(status, "", b"")))
        });
        assert!(
            !set_up_with(&home, &[&server.url], &[]).fails(1, remedy).stderr.contains("rights")
        );
    }
}

#[test]
#[ignore = "system: needs apache2-bin, openssl and faketime"]
fn a_certificate_that_only_our_clock_puts_out_of_date_is_blamed_on_the_clock() {
    let server = Server::apache("Basic");
    let authority = server.home.path("ca.pem");
    for time in ["2001-01-01 00:00:00", "2099-01-01 00:00:00"] {
        let home = Home::new();
        let _daemon = home.start_daemon_at(time);
        home.init();
        set_up_with(&home, &[&server.url(), "--ca-file", text(&authority)], &[])
            .fails(1, "Check this machine's clock");
    }
}
