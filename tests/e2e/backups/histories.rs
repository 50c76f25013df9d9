//! Seeded histories on two machines that sync and back up. `FLAUTH_HISTORIES=200` makes a long run.
//!
//! After each, every account that was ever in a backup and that nobody destroyed can still be had.
//! No restore along the way lacks an account of its folder without a warning.

use std::{collections::BTreeSet, fs};

use data_encoding::BASE32_NOPAD;
use serde_json::Value;

use super::{FOLDER, files, import, roll_back, set_up, take_snapshot};
use crate::{
    formats::open_by_the_manual,
    keys::recover,
    support::{Home, PASSPHRASE},
};

const STEPS: usize = 70;

type Names = BTreeSet<String>;

struct Machine {
    home: Home,
    key: String,
    /// The accounts that have been in one of its backups.
    backed_up: Names,
}

fn names(accounts: &Value) -> Names {
    let name = |it: &Value| {
        it["issuer"].as_str().or(it["account"]["details"]["issuer"].as_str()).unwrap().to_owned()
    };
    accounts.as_array().unwrap().iter().map(name).collect()
}

fn holdings(home: &Home) -> Names {
    ["list", "trash"].iter().flat_map(|it| names(&home.ctl(&[it, "--json"]).json())).collect()
}

impl Machine {
    fn new(remote: &str) -> Self {
        let mut home = Home::new();
        home.set("FLAUTH_BACKUP_PASSWORD", "wombat lantern oblique 7 ferry");
        let key = home.init();
        home.ctl_with(&["sync", "setup", "--stdin", remote], PASSPHRASE).ok();
        home.ctl(&["sync"]).ok();
        set_up(&home);
        take_snapshot(&home);
        recover(&home, &key).ok();
        Self { home, key, backed_up: Names::new() }
    }

    /// Read without the daemon. Its task may be thinning the folder meanwhile.
    fn in_folder(&self, members: &[&str]) -> Names {
        let bytes = files(&self.home).into_iter().filter_map(|file| fs::read(file).ok());
        let payloads = bytes.map(|bytes| open_by_the_manual(&bytes, &self.key).1);
        payloads
            .flat_map(|it| members.iter().flat_map(|at| names(&it[at])).collect::<Names>())
            .collect()
    }

    fn back_up(&mut self) {
        let held = holdings(&self.home);
        self.home.ctl(&["backup", "now"]).ok();
        self.backed_up.extend(held);
    }

    /// As when a cloud client frees space, and brings the files back later.
    fn move_files(&self, from: &str, to: &str, mut is_moved: impl FnMut() -> bool) {
        for file in fs::read_dir(self.home.path(from)).into_iter().flatten().flatten() {
            if !file.file_name().to_string_lossy().ends_with(".part") && is_moved() {
                fs::create_dir_all(self.home.path(to)).unwrap();
                let _ = fs::rename(file.path(), self.home.path(to).join(file.file_name()));
            }
        }
    }

    fn restore_into(&self, home: &Home, destroyed: &Names) {
        let wanted = &self.in_folder(&["accounts"]) - destroyed;
        if !files(&self.home).is_empty() {
            let report = import(home, &self.home.path(FOLDER), &self.key, &["--json"]).json();
            let lacking = &wanted - &holdings(home);
            assert!(
                lacking.is_empty() || report["warnings"][0].is_string(),
                "{lacking:?}: {report}"
            );
        }
    }
}

fn live(seed: u64) {
    let (mut random, scratch) = (fastrand::Rng::with_seed(seed), tempfile::tempdir().unwrap());
    let mut machines = [(); 2].map(|()| Machine::new(scratch.path().to_str().unwrap()));
    let mut destroyed = Names::new();
    for step in 0..STEPS {
        let (at, action) = (usize::from(random.u8(..4) == 0), random.u8(..16));
        println!("seed {seed}, step {step}: action {action} on machine {at}");
        let machine = &mut machines[at];
        let Machine { home, key, .. } = &*machine;
        match action {
            0..3 => {
                let secret = BASE32_NOPAD.encode(format!("secret {step:03}").as_bytes());
                home.add(&format!("otpauth://totp/n{step:03}:x?secret={secret}"));
                machine.back_up();
            }
            3 | 4 => {
                let listed = names(&home.ctl(&["list", "--json"]).json());
                // A sync in the background may have removed it first.
                random.choice(listed).map(|name| home.ctl(&["remove", &name, "--yes"]));
            }
            5 => {
                let before = holdings(home);
                home.ctl_with(&["trash", "empty", "--stdin"], PASSPHRASE).ok();
                destroyed.extend(&before - &holdings(home));
            }
            6..9 => (0..3).for_each(|_| machine.back_up()),
            9 => _ = home.ctl(&["sync"]).ok(),
            10..13 => {
                if action == 10 {
                    take_snapshot(home)
                } else {
                    roll_back(home)
                }
                recover(home, key).ok();
            }
            13 => machine.move_files(FOLDER, "away", || random.u8(..3) > 0),
            14 => machine.move_files("away", FOLDER, || true),
            _ => machine.restore_into(home, &destroyed),
        }
    }
    for machine in &machines {
        machine.home.ctl(&["stop"]).ok();
        machine.move_files("away", FOLDER, || true);
        let lost = &(&machine.backed_up - &destroyed) - &machine.in_folder(&["accounts", "trash"]);
        assert_eq!(lost, Names::new(), "seed {seed}");
        machine.restore_into(&Home::unlocked(), &destroyed);
    }
}

#[test]
fn no_history_loses_an_account_or_restores_less_than_there_is_in_silence() {
    (0..std::env::var("FLAUTH_HISTORIES").map_or(2, |count| count.parse().unwrap())).for_each(live);
}
