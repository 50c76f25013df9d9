//! When the vault locks. Only lower bounds are timed, so a slow machine cannot fail these.

use std::time::{Duration, Instant};

use flauth_proto::{Error, Event, Reply, Request, Role, Status, Target, WhichCode};

use crate::support::{GITHUB, Home, PASSPHRASE, Raw, wait_until};

const HOUR: Duration = Duration::from_secs(3600);

fn locks_in(client: &mut Raw) -> Option<Duration> {
    client.call::<Status>(&Request::Status).locks_in
}

#[test]
fn by_default_the_grace_is_30_seconds() {
    let (home, before) = (Home::bare(), Instant::now());
    home.init();
    let left = home.status()["locks_in"].as_u64().unwrap();
    assert!(left <= 30 && left + before.elapsed().as_secs() >= 30, "{left}");
}

#[test]
fn it_locks_after_the_grace_with_no_request() {
    let home = Home::bare();
    home.configure("[lock]\ngrace = '3s'");
    assert_eq!(home.state(), "uninitialized");
    let (mut events, before) = (Raw::subscriber(&home), Instant::now());
    home.init();
    events.await_event(Event::Locked);
    assert!(before.elapsed() >= Duration::from_secs(3));
    home.ctl(&["list"]).fails(3, "locked");
}

#[test]
fn polling_does_not_keep_it_open() {
    let home = Home::with_accounts(&[GITHUB]);
    let id = home.accounts()[0]["id"].as_str().unwrap().parse().unwrap();
    let (_idle_tray, mut client) = (Raw::subscriber(&home), Raw::connect(&home, Role::Owner));
    let polls = [
        Request::List { query: String::new() },
        Request::Preview { ids: vec![id] },
        Request::Site { origin: "https://github.com".into() },
    ];
    // On a slow machine the short grace below could run out between two polls that restart it.
    let before = locks_in(&mut client).unwrap();
    polls.iter().for_each(|poll| drop(client.request(poll).unwrap()));
    assert_eq!(home.state(), "unlocked");
    assert!(locks_in(&mut client).unwrap() <= before);

    home.configure("[lock]\ngrace = '3s'");
    wait_until("the vault to lock", || {
        polls.iter().for_each(|poll| drop(client.request(poll)));
        home.state() == "locked"
    });
    // A daemon that crashed and was started anew would be locked too.
    assert_eq!(client.request(&polls[0]), Err(Error::Locked));
}

#[test]
fn a_request_for_a_code_restarts_the_grace() {
    let home = Home::with_accounts(&[GITHUB]);
    let mut client = Raw::connect(&home, Role::Owner);
    wait_until("some grace to pass", || {
        locks_in(&mut client).unwrap() < HOUR - Duration::from_secs(1)
    });
    let asked = Instant::now();
    let get = Request::Get { target: Target::Query("github".into()), which: WhichCode::Current };
    assert!(matches!(client.request(&get), Ok(Reply::Code(_))));
    assert!(locks_in(&mut client).unwrap() + asked.elapsed() >= HOUR);
}

#[test]
fn a_view_holds_it_open_until_it_turns_away_or_hangs_up() {
    let home = Home::unlocked();
    let (mut view, mut client) =
        (Raw::connect(&home, Role::Owner), Raw::connect(&home, Role::Owner));
    for active in [true, false, true] {
        view.call::<()>(&Request::Foreground { active });
        assert_eq!(locks_in(&mut client).is_none(), active);
    }
    drop(view);
    wait_until("the grace to start", || locks_in(&mut client).is_some());
}

#[test]
fn an_untouched_view_stops_holding_it_open() {
    let home = Home::bare();
    home.configure("[lock]\ngrace = '1s'\nview_idle = '4s'");
    home.init();
    home.ctl(&["lock"]).ok();
    let (mut events, mut view) = (Raw::subscriber(&home), Raw::connect(&home, Role::Owner));
    let touched = Instant::now();
    view.call::<()>(&Request::Foreground { active: true });
    home.unlock(PASSPHRASE).ok();
    events.await_event(Event::Locked);
    assert!(touched.elapsed() >= Duration::from_secs(5));
}
