//! Clients that misbehave cannot crash the daemon, starve others or hold off the lock.

use std::{
    io::{Read, Write},
    os::unix::net::UnixStream,
};

use flauth_proto::{Event, Request, Role, Target, WhichCode, frame};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::support::{GITHUB, Home, Raw, wait_until};

fn connect(home: &Home) -> UnixStream {
    UnixStream::connect(home.paths().endpoint).unwrap()
}

/// It still serves and saves, and locks on time.
fn assert_unharmed(home: &Home, pid: &serde_json::Value) {
    assert_eq!(home.ctl(&["get", "github"]).ok().len(), 6);
    home.add("otpauth://totp/AWS:root?secret=MFRGGZDF");
    let mut events = Raw::subscriber(home);
    home.configure("[lock]\ngrace = '1s'");
    events.await_event(Event::Locked);
    assert_eq!(home.status()["pid"], *pid);
}

#[test]
fn garbage_and_damaged_requests_do_no_harm() {
    let home = Home::with_accounts(&[GITHUB]);
    let (pid, mut random) = (home.status()["pid"].clone(), fastrand::Rng::with_seed(9));
    for _ in 0..300 {
        let garbage: Vec<u8> =
            (0..random.usize(..64)).map(|_| random.u8(..) >> random.u8(..8)).collect();
        let _ = connect(&home).write_all(&garbage);
    }
    let mut client = Raw::connect(&home, Role::Owner);
    for request in [
        Request::Get { target: Target::Query("github ana".into()), which: WhichCode::Next },
        Request::Site { origin: "https://finch.test:8443".into() },
        Request::Preview { ids: vec![flauth_proto::AccountId(1)] },
    ] {
        for _ in 0..500 {
            let mut bytes = Vec::new();
            frame::encode(&request, &mut bytes).unwrap();
            // Past the length and the variant, so that it stays this kind of request.
            let at = random.usize(5..bytes.len());
            bytes[at] = random.u8(..);
            client.0.write_all(&bytes).unwrap();
            let _ = client.reply();
        }
    }
    assert_unharmed(&home, &pid);
}

#[test]
fn stalled_frames_are_cut_off_and_unread_events_and_replies_block_nobody() {
    let home = Home::with_accounts(&[GITHUB]);
    let pid = home.status()["pid"].clone();
    let mut stalled: Vec<_> = (0..50).map(|_| connect(&home)).collect();
    for stream in &mut stalled {
        stream.write_all(&[&(frame::MAX_BODY as u32).to_le_bytes()[..], b"half"].concat()).unwrap();
    }
    let (_deaf, mut greedy) = (Raw::subscriber(&home), Raw::connect(&home, Role::Owner));
    greedy.0.write_all(&[1, 0, 0, 0, 1].repeat(5000)).unwrap();
    let mut busy = Raw::connect(&home, Role::Owner);
    for round in 0..400 {
        let edit = flauth_proto::Edit { note: Some(round.to_string()), ..Default::default() };
        busy.request(&Request::Edit { target: Target::Query("github".into()), edit }).unwrap();
    }
    assert_unharmed(&home, &pid);
    for stream in &mut stalled {
        assert_eq!(stream.read(&mut [0]).unwrap(), 0);
    }
}

#[test]
fn thousands_of_idle_connections_make_way_for_a_real_one() {
    let limit = getrlimit(Resource::Nofile);
    setrlimit(
        Resource::Nofile,
        Rlimit { current: limit.maximum.map(|most| most.min(1 << 16)), ..limit },
    )
    .unwrap();
    let home = Home::new();
    let _daemon =
        home.start_daemon_as(home.command("sh").args(["-c", "ulimit -n 1024 && exec flauthd"]));
    home.init();
    home.add(GITHUB);
    let pid = home.status()["pid"].clone();
    let idle: Vec<_> = (0..2000).map(|_| connect(&home)).collect();
    assert_unharmed(&home, &pid);
    let is_open = |mut stream: &UnixStream| {
        stream.set_nonblocking(true).is_ok() && stream.read(&mut [0]).is_err()
    };
    wait_until("the oldest to be closed", || {
        idle.iter().filter(|stream| is_open(stream)).count() <= 512
    });
}
