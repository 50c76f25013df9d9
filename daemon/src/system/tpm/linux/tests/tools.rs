//! What tpm2-tools, an independent implementation, makes of our index and object.

use std::fs;

use data_encoding::HEXLOWER;

use super::{Enrolled, Swtpm, TpmError, key};
use crate::system::crypto::Key;

/// Leaves the primary key in `primary.ctx` and our object in `sealed.ctx`.
fn load(swtpm: &Swtpm, ours: &Enrolled) {
    for (file, part) in [("public", &ours.seal.public.0), ("private", &ours.seal.private.0)] {
        let count = u16::try_from(part.len()).unwrap().to_be_bytes();
        fs::write(swtpm.path(file), [&count[..], part].concat()).unwrap();
    }
    let attributes =
        "fixedtpm|fixedparent|sensitivedataorigin|userwithauth|noda|restricted|decrypt";
    for line in [
        &format!("createprimary -C o -G ecc256:aes128cfb -a {attributes} -c primary.ctx"),
        "readpublic -c primary.ctx -n primary.name",
        "load -C primary.ctx -u public -r private -c sealed.ctx",
    ] {
        swtpm.tool(line);
        swtpm.tool("flushcontext -t");
    }
}

fn unseal(swtpm: &Swtpm, index: u32, auth: &Key) -> Option<Vec<u8>> {
    let auth = HEXLOWER.encode(auth.expose());
    for kind in ["policy", "hmac"] {
        swtpm.tool(&format!("startauthsession --{kind}-session -c primary.ctx -S {kind}.ctx"));
        swtpm.tool("flushcontext -t");
    }
    swtpm.try_tool(&format!("policysecret -S policy.ctx -c {index} session:hmac.ctx+hex:{auth}"));
    let output = swtpm.try_tool("unseal -c sealed.ctx -p session:policy.ctx");
    for kind in ["-t", "-l", "-s"] {
        swtpm.tool(&format!("flushcontext {kind}"));
    }
    output.status.success().then_some(output.stdout)
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_tools_unseal_what_we_sealed_and_only_with_the_auth_value() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    let index = ours.seal.index.handle;
    load(&swtpm, &ours);
    assert_eq!(fs::read(swtpm.path("primary.name")).unwrap(), ours.seal.primary_name.0);
    assert!(swtpm.tool(&format!("nvreadpublic {index}")).contains("value: 0x22060088"));

    assert_eq!(unseal(&swtpm, index, &ours.auth), Some(ours.secret.to_vec()));
    assert_eq!(unseal(&swtpm, index, &key()), None);
    assert!(!swtpm.try_tool("unseal -c sealed.ctx").status.success());
    assert_eq!((ours.used(&chip), swtpm.lockout_counter()), (1, 0));
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_owner_can_neither_reset_nor_replace_the_index() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    let ours = Enrolled::on(&chip);
    let index = ours.seal.index.handle;
    fs::write(swtpm.path("counters"), [0, 0, 0, 0, 0, 0, 0, 99]).unwrap();
    fs::write(swtpm.path("policy"), &ours.seal.index.write_policy.0).unwrap();
    let can_write = |auth: &Key| {
        let as_index = format!("{index} -P hex:{}", HEXLOWER.encode(auth.expose()));
        ["o", &as_index].iter().any(|who| {
            swtpm.try_tool(&format!("nvwrite {index} -i counters -C {who}")).status.success()
        })
    };
    ours.guess(&chip);
    assert!(!can_write(&ours.auth));
    assert_eq!(ours.used(&chip), 1);

    load(&swtpm, &ours);
    let auth = key();
    for (extra, is_writable) in [("", false), ("|ownerwrite", true)] {
        swtpm.tool(&format!("nvundefine {index} -C o"));
        swtpm.tool(&format!(
            "nvdefine {index} -C o -s 8 -L policy -p hex:{} -a {}{extra}",
            HEXLOWER.encode(auth.expose()),
            "nt=0x8|policywrite|ownerread|authread|no_da",
        ));
        assert_eq!(can_write(&auth), is_writable);
        assert_eq!(unseal(&swtpm, index, &auth), None);
        assert_eq!(chip.unseal(&ours.seal, &auth).err(), Some(TpmError::IndexGone));
    }
}

#[test]
#[ignore = "system: needs swtpm"]
fn the_chips_own_lockout_does_not_stop_us() {
    let swtpm = Swtpm::start();
    let chip = swtpm.chip();
    swtpm.tool("nvdefine 0x1000001 -C o -s 8 -p right -a authread|authwrite");
    let read = |auth| swtpm.try_tool(&format!("nvread 0x1000001 -s 8 -P {auth}")).stderr;
    for _ in 0..3 {
        read("wrong");
    }
    assert!(String::from_utf8_lossy(&read("right")).contains("0x921"));

    let ours = Enrolled::on(&chip);
    ours.guess(&chip);
    assert_eq!((ours.used(&chip), ours.opens(&chip)), (1, Ok(true)));
    assert_eq!(swtpm.lockout_counter(), 3);
}
