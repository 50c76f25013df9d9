//! The phone tells accounts apart by the text of their secrets, so that text must not change.

use super::*;

const SPARE_BITS: &str = "MFRGGZDFMZTWQ2LKNNWG23TPOD";
const PADDED: &str = "NVQXE3LPOQWWYYLOORSXE3RNG4%3D%3D%3D%3D%3D%3D";
const ODD_LENGTH: &str = "NNSXG5DSMVWC2NBSQ";

fn line(secret: &str) -> String {
    format!("otpauth://totp/{}?secret={secret}", &secret[..4])
}

/// The lines of the phone's file, as OpenSSL decrypts them.
fn lines_of(server: &Mock, home: &Home) -> Vec<String> {
    let list = real_servers::decrypted_by_openssl(home, &server.get(PHONE_FILE));
    list.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "system: needs openssl"]
fn the_phones_file_keeps_each_spelling_whichever_machine_writes_it() {
    let server = Mock::start();
    let theirs = [SPARE_BITS, PADDED, ODD_LENGTH].map(line);
    server.put(PHONE_FILE, phone_file(&theirs.each_ref().map(String::as_str), SYNC_PASSWORD));
    // This machine has the first of them already, in another spelling.
    let a = machine(&[&server.url], &[&line("MFRGGZDFMZTWQ2LKNNWG23TPOA")]);
    let b = machine(&[&server.url], &[&totp("Finch")]);
    a.ctl(&["lock"]).ok();
    assert_eq!(issuers(&b).len(), 4);
    let written = lines_of(&server, &b);
    assert!(written.len() == 4 && theirs.iter().all(|line| written.contains(line)), "{written:?}");

    // Without the file to go by, the spelling comes from the other machine's and from the vault.
    server.state().files.remove(&format!("/{PHONE_FILE}"));
    b.ctl(&["stop"]).ok();
    b.ctl_with(&["sync", "--stdin"], PASSPHRASE).ok();
    assert!(lines_of(&server, &b).contains(&line(PADDED)));
}

#[test]
fn an_export_for_the_phone_keeps_the_spelling_of_an_import_and_one_for_aegis_does_not() {
    let home = Home::unlocked();
    let list = [SPARE_BITS, PADDED].map(line).join("\n");
    fs::write(home.path("phone.flauth"), &list).unwrap();
    home.ctl(&["import", "phone.flauth"]).ok();
    home.ctl(&["stop"]).ok();
    let export = |format| {
        let file = format!("out.{format}");
        let arguments = ["export", &file, "--format", format, "--plain", "--stdin"];
        home.ctl_with(&arguments, PASSPHRASE).ok();
        fs::read_to_string(home.path(&file)).unwrap()
    };
    assert_eq!(export("flauth").trim_end(), list);
    assert!(export("aegis").contains("\"MFRGGZDFMZTWQ2LKNNWG23TPOA\""));
}
