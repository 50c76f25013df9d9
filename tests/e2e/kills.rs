//! `kill -9` at random moments. `FLAUTH_KILLS=1000` makes the long run.

use std::{
    collections::HashSet,
    fs, thread,
    time::{Duration, Instant},
};

use flauth_common::backup::BackupRequest;
use flauth_otp::{Account, Details, Params, Secret};
use flauth_proto::{
    AccountInfo, Credential, Method, MethodChange, Reply, Request, Role, Target, WhichCode,
    sync::SyncRequest,
};

use crate::{
    backups,
    formats::open_by_the_manual,
    support::{FLAUTHCTL, Home, PASSPHRASE, Raw, Run},
};

const IMPORT_SIZE: usize = 3;

/// What the daemon has acknowledged, and so must never lose or repeat.
#[derive(Default)]
struct Acknowledged {
    /// Each batch's issuer and size.
    batches: Vec<(String, usize)>,
    hotp_codes: HashSet<String>,
    /// The last acknowledged one, and any that was under way since.
    passphrases: Vec<String>,
    next_number: usize,
    /// How many accounts the newest backup has at least, the HOTP one aside.
    backed_up: usize,
    /// A backup with the account that is removed and restored again and again.
    first_backup: Vec<u8>,
}

impl Acknowledged {
    /// Makes one request. `None` once the daemon is dead.
    fn work(&mut self, kind: usize, client: &mut Raw, recovery: &Credential) -> Option<()> {
        self.next_number += 1;
        let name = format!("number {}", self.next_number);
        match kind {
            0 | 1 => {
                let size = [1, IMPORT_SIZE][kind];
                let account = |at| Account {
                    details: Details::named(&name, &size.to_string()),
                    params: Params::default(),
                    secret: Secret::from_bytes(format!("{name}/{at}").as_bytes()).unwrap(),
                };
                client
                    .try_request(&Request::Add {
                        accounts: (0..size).map(account).collect(),
                        dry_run: false,
                    })?
                    .unwrap();
                self.batches.push((name, size));
            }
            2 => {
                let get =
                    Request::Get { target: Target::Query("vpn".into()), which: WhichCode::Current };
                let Ok(Reply::Code(code)) = client.try_request(&get)? else { panic!("no code") };
                assert!(
                    self.hotp_codes.insert(code.code.expose().to_owned()),
                    "a HOTP code came twice"
                );
            }
            3 => {
                self.passphrases.push(name.clone());
                let change = MethodChange::Set(Method::Passphrase(name.as_str().into()));
                client
                    .try_request(&Request::ChangeMethod { credential: recovery.clone(), change })?
                    .unwrap();
                self.passphrases = vec![name];
            }
            4 => drop(client.try_request(&Request::Sync(SyncRequest::Now))?.unwrap()),
            5 => {
                // The last kill may have left it in the trash.
                let _ = client
                    .try_request(&Request::Remove { target: Target::Query("spare".into()) })?;
                let file = self.first_backup.clone().into();
                let restore = flauth_common::Request::RestoreBackup {
                    file,
                    key: None,
                    dry_run: false,
                    exact: false,
                };
                client.try_named(&restore)?.unwrap();
            }
            _ => {
                client.try_named(&flauth_common::Request::Backup(BackupRequest::Now))?.unwrap();
                self.backed_up = self.batches.iter().map(|(_, size)| size).sum();
            }
        }
        Some(())
    }

    fn check_backups(&self, home: &Home, recovery_key: &str) {
        let count = |file| {
            let (_, payload) = open_by_the_manual(&fs::read(file).unwrap(), recovery_key);
            payload["accounts"].as_array().unwrap().len()
        };
        let counts: Vec<_> = backups::files(home).into_iter().map(count).collect();
        assert!(counts.last() > Some(&self.backed_up), "{counts:?} lack {}", self.backed_up);
        let all = fs::read_dir(home.path(backups::FOLDER)).unwrap().count();
        assert!(all <= counts.len() + 1, "more than one draft is left");
    }

    fn check(&mut self, home: &Home, client: &mut Raw) {
        let accounts: Vec<AccountInfo> = client.call(&Request::List { query: String::new() });
        let trash: Vec<AccountInfo> = client.call(&Request::ListTrash { query: String::new() });
        let spares = accounts.iter().chain(&trash).filter(|it| it.details.issuer == "Spare");
        assert_eq!(spares.count(), 1, "half a restore");
        let mut sizes = std::collections::HashMap::new();
        for account in accounts.iter().filter(|account| account.details.issuer != "VPN") {
            sizes.entry(&account.details.issuer).or_insert((&account.details.name, 0)).1 += 1;
        }
        assert!(
            sizes.values().all(|(whole, found)| **whole == found.to_string()),
            "half an import"
        );
        for (issuer, size) in &self.batches {
            assert_eq!(sizes.get(issuer).map(|(_, found)| found), Some(size), "{issuer} is lost");
        }
        if self.passphrases.len() > 1 {
            self.passphrases.retain(|passphrase| home.unlock(passphrase).code == 0);
            assert_eq!(self.passphrases.len(), 1);
        }
    }
}

/// Half the kills are aimed into a save, which is a small part of the time.
fn await_moment(home: &Home, kind: usize, random: &mut fastrand::Rng) {
    let started = Instant::now();
    let longest = Duration::from_millis(if matches!(kind, 3 | 4) { 700 } else { 30 });
    if random.bool() {
        let staged = home.data("vault.new");
        while !staged.exists() && started.elapsed() < longest {
            thread::sleep(Duration::from_micros(100));
        }
        thread::sleep(Duration::from_micros(random.u64(..4000)));
    } else {
        thread::sleep(longest.mul_f64(random.f64()));
    }
}

#[test]
fn no_kill_loses_an_acknowledged_change_or_repeats_a_hotp_code() {
    let kills = std::env::var("FLAUTH_KILLS").map_or(35, |kills| kills.parse().unwrap());
    let mut home = Home::new();
    home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    let recovery_key = home.init();
    let recovery = Credential::Recovery(recovery_key.as_str().into());
    home.add("otpauth://hotp/VPN:ana?secret=NNSXG5DSMVWC2NBS&digits=10");
    home.add("otpauth://totp/Spare:1?secret=MFRGGZDF");
    fs::create_dir(home.path("remote")).unwrap();
    let set_up_sync = |mut command: std::process::Command| {
        command
            .args(["sync", "setup", "--stdin"])
            .arg(home.path("remote"))
            .run_with(PASSPHRASE)
            .ok()
    };
    set_up_sync(home.command(FLAUTHCTL));
    backups::set_up(&home);
    let mut done = Acknowledged {
        passphrases: vec![PASSPHRASE.into()],
        first_backup: fs::read(&backups::files(&home)[0]).unwrap(),
        ..Acknowledged::default()
    };
    let mut random = fastrand::Rng::with_seed(44);

    for round in 0..=kills {
        home.kill_daemon();
        done.check_backups(&home, &recovery_key);
        home.status();
        let mut client = Raw::connect(&home, Role::Owner);
        client.request(&Request::Unlock { credential: recovery.clone() }).unwrap();
        done.check(&home, &mut client);
        if round == kills {
            break;
        }
        // However slow the machine, each round then has something to lose.
        done.work(round / 7 % 3, &mut client, &recovery).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| while done.work(round % 7, &mut client, &recovery).is_some() {});
            await_moment(&home, round % 7, &mut random);
            home.kill_daemon();
        });
    }

    home.ctl(&["sync"]).ok();
    let other = Home::unlocked();
    let mut on_other = other.command(FLAUTHCTL);
    on_other.env("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
    set_up_sync(on_other);
    assert_eq!(other.labels().len(), home.labels().len());
    println!(
        "{kills} kills: {} batches and {} HOTP codes acknowledged",
        done.batches.len(),
        done.hotp_codes.len()
    );
}
