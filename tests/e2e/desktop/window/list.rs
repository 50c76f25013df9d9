//! The list, and an account's own page.

use std::fs;

use serde_json::json;

use super::{LASTING, SHOP, lasting_code};
use crate::{
    desktop::{
        HASTY, STEADY, STEADY_CODES,
        desk::{Desk, at_desk},
        rig::pasted,
    },
    support::{GITHUB, Home, PASSPHRASE, Run, SECRET, Seat, codes_since, unix_now, wait_until},
};

fn drag(desk: &Desk, from: [i64; 2], to: [i64; 2]) {
    for (place, then) in [(from, "mousedown"), ([to[0], from[1] + 20], ""), (to, "mouseup")] {
        let [x, y] = place.map(|at| at.to_string());
        desk.on_window(&["mousemove", "--window", "%1", &x, &y]);
        if !then.is_empty() {
            desk.home.xdotool(&[then, "1"]);
        }
    }
}

#[test]
#[ignore = "window: needs a desk"]
fn a_few_letters_and_enter_copy_a_code_and_hotp_moves_only_then() {
    at_desk(Home::with_accounts(&[STEADY, GITHUB, LASTING]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        assert_eq!(desk.read_text("Zebra (zoe), ").code(), Some(lasting_code()));
        assert_eq!(desk.read_rows(&["Bank", "GitHub", "Zebra"])[0].code(), None);
        home.type_line("zeb");
        desk.await_toast("Copied the code for Zebra (zoe).");
        assert_eq!(pasted(home), lasting_code());
        home.type_text("x");
        desk.await_text("No account matches");

        home.keys("Escape");
        let bank = desk.read_rows(&["Bank", "GitHub", "Zebra"]).remove(0);
        assert_eq!(home.accounts()[0]["counter"], 0);
        let [x, y] = bank.middle.map(|at| at.to_string());
        desk.on_window(&["mousemove", "--window", "%1", &x, &y]);
        home.xdotool(&["click", "--repeat", "2", "--delay", "60", "1"]);
        desk.await_toast("Copied the code for Bank");
        // What comes after the clicks shows that both have been handled.
        home.keys("ctrl+d");
        wait_until("the favourite", || home.accounts()[0]["favourite"] == true);
        assert_eq!(
            (pasted(home), &home.accounts()[0]["counter"]),
            (STEADY_CODES[0].into(), &json!(1))
        );
        assert_eq!(desk.read_text("Bank (ana), ").code().unwrap(), STEADY_CODES[0]);
        // Once the next has been taken elsewhere, that one is dead.
        home.ctl(&["get", "bank"]).ok();
        desk.await_gone("Bank (ana), ");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn codes_follow_the_clock_and_the_next_shows_near_the_end() {
    at_desk(Home::with_accounts(&[HASTY]), |desk| {
        let (since, _window) = (unix_now(), desk.open_list());
        let ending = desk.read_text(", next ");
        let next = ending.name.rsplit("next ").next().unwrap().replace(' ', "");
        desk.await_that("another code", |seen| {
            let code = seen.iter().find(|it| it.role == "list item")?.code()?;
            (Some(code) != ending.code()).then_some(())
        });
        assert!(
            codes_since(HASTY, since)
                .windows(2)
                .any(|pair| pair == [ending.code().unwrap(), next.clone()])
        );
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn it_shows_what_others_change_and_orders_by_keys_and_by_drag() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        [SHOP, STEADY, LASTING].into_iter().for_each(|uri| home.add(uri));
        desk.await_rows(&["GitHub", "Shop", "Bank", "Zebra"]);
        home.keys("alt+Down");
        desk.await_rows(&["Shop", "GitHub", "Bank", "Zebra"]);
        home.keys("alt+Down");
        let rows = desk.read_rows(&["Shop", "Bank", "GitHub", "Zebra"]);
        assert!(rows[2].is_selected);
        drag(desk, rows[3].middle, [rows[0].middle[0], rows[0].middle[1] - 25]);
        desk.await_rows(&["Zebra", "Shop", "Bank", "GitHub"]);
        assert_eq!(home.labels(), ["Zebra:zoe", "Shop:ana", "Bank:ana", "GitHub:ana"]);
        assert_eq!(pasted(home), "", "a drag is no click");

        home.ctl(&["edit", "github", "--favourite", "--group", "Work"]).ok();
        home.ctl(&["edit", "bank", "--group", "Work"]).ok();
        desk.await_rows(&["GitHub", "Zebra", "Shop", "Bank"]);
        desk.choose("Work");
        desk.await_rows(&["GitHub", "Bank"]);
        desk.tab_to("GitHub (ana)");
        home.keys("End");
        desk.await_focus("Bank (ana)");
        home.keys("Delete");
        desk.await_toast("Bank (ana) is in the trash.");
        desk.await_rows(&["GitHub"]);
        home.keys("ctrl+z");
        desk.await_toast("Bank (ana) is back.");
        desk.await_rows(&["GitHub", "Zebra", "Shop", "Bank"]);
        desk.await_focus("Bank (ana)");
        home.keys("Delete");
        desk.press("Undo");
        desk.await_toast("Bank (ana) is back.");
        assert_eq!(home.accounts().len(), 4);
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn a_button_keeps_the_focus_while_the_user_is_in_another_window() {
    at_desk(Home::unlocked(), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        desk.tab_to("Settings");
        let other = home.open_field();
        // Its words show when the window has read the settings again.
        home.ctl(&["config", "window.language", "zh-CN"]).ok();
        drop(other);
        desk.await_focus("设置");
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn hidden_codes_show_only_on_the_selected_row() {
    at_desk(Home::with_accounts(&[GITHUB, LASTING]), |desk| {
        desk.home.ctl(&["config", "window.hide_codes", "true"]).ok();
        let _window = desk.open_list();
        desk.await_text("GitHub (ana), ");
        assert_eq!(desk.rows()[1].code(), None);
        desk.home.keys("Down");
        assert_eq!(desk.read_text("Zebra (zoe), ").code(), Some(lasting_code()));
        desk.await_gone("GitHub (ana), ");
    });
}

#[test]
#[ignore = "window: needs a desk and zbar-tools"]
fn an_account_is_edited_and_its_secret_shows_only_for_the_passphrase() {
    at_desk(Home::with_accounts(&[GITHUB]), |desk| {
        let (home, _window) = (desk.home, desk.open_list());
        home.keys("ctrl+e");
        desk.type_into("Service", "\tana@work\tWork, Code\tnot a site!\tfirst\nsecond");
        // A change from elsewhere meanwhile is kept.
        home.ctl(&["edit", "github", "--issuer", "Hub"]).ok();
        desk.press("Save");
        desk.await_text("Give each site as a name");
        desk.await_focus("Sites");
        home.keys("ctrl+a");
        home.type_line("github.com");
        desk.await_rows(&["Hub (ana@work)"]);
        let account = &home.accounts()[0];
        let details = ["groups", "sites", "note"].map(|key| account[key].clone());
        assert_eq!(
            details,
            [json!(["Work", "Code"]), json!(["github.com"]), json!("first\nsecond")]
        );

        desk.await_focus("Search");
        home.keys("F2");
        desk.await_focus("Service");
        desk.choose("Show the QR code");
        desk.type_into("Passphrase", "wrong horse 42\n");
        desk.await_text("Wrong passphrase. 4 tries left.");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_text("can make your codes for good");
        wait_until("the QR code", || {
            home.shell("import -window root screen.png; zbarimg -q screen.png")
                .run()
                .stdout
                .contains(SECRET)
        });
        home.keys("Escape");
        desk.await_focus("Show the QR code");
        desk.choose("How codes are made");
        desk.press("SHA-256");
        desk.tab_to("Digits");
        home.type_line("11");
        desk.await_text("1 to 10 digits");
        desk.await_focus("Digits");
        home.keys("ctrl+a 8 Return");
        desk.type_into("Passphrase", &format!("{PASSPHRASE}\n"));
        desk.await_focus("How codes are made");
        let account = &home.accounts()[0];
        assert_eq!((&account["digits"], &account["algorithm"]), (&json!(8), &json!("SHA256")));
    });
}

#[test]
#[ignore = "window: needs a desk"]
fn ten_thousand_accounts_and_odd_names_fit_a_narrow_window_at_twice_the_scale() {
    let mut home = Home::unlocked();
    let plain = (0..9996).map(|at| format!("Site {at}"));
    let odd =
        ["阿里云", "بنك النور", "evil\u{202e}\u{7}{name}", &"long ".repeat(200)].map(String::from);
    let uris: String = (odd.into_iter().chain(plain).enumerate())
        .map(|(at, issuer)| {
            let secret = data_encoding::BASE32_NOPAD.encode(format!("{at:010}").as_bytes());
            let issuer: String = issuer.bytes().map(|byte| format!("%{byte:02X}")).collect();
            format!("otpauth://totp/{issuer}:ana?secret={secret}&digits=10\n")
        })
        .collect();
    fs::write(home.path("uris"), uris).unwrap();
    home.ctl(&["import", "uris"]).ok();
    fs::write(home.data("backups-declined"), "").unwrap();
    home.set("SLINT_SCALE_FACTOR", "2");
    at_desk(home, |desk| {
        let _window = desk.open_list();
        desk.on_window(&["windowsize", "--sync", "640", "850"]);
        let issuers = ["阿里云", "بنك النور", "evil\u{fffd}\u{fffd}{name}", "long long", "Site 0"];
        desk.await_rows(&issuers);
        assert!(desk.read_text("Settings").middle[0] < 640);
        desk.tab_to("阿里云 (ana)");
        desk.home.keys("End");
        assert!(desk.read_text("Site 9995 (ana), ").is_selected);
        desk.home.keys("ctrl+f");
        desk.type_into("Search", "site 4321");
        desk.await_rows(&["Site 4321"]);
    });
}
