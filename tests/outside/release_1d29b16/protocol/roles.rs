//! What the browser and the holder of a token may do.

use std::time::Duration;

use flauth_otp::SecretText;
use flauth_proto::{
    AccountId, AccountInfo, Code, Error, Request, Role, Site, State, Target,
    log::Log,
    token::{BadToken, Grant, Issued, NewGrant, TokenError, TokenRequest},
};

use super::client::{Client, get, passphrase, start};
use crate::{
    home::Home,
    release_1d29b16::{DOOR, FINCH, FINCH_CODE},
};

#[test]
fn the_browser_fills_on_linked_sites_only() {
    const ORIGIN: &str = "https://login.example.com";
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    owner.init();
    let mut browser = Client::connect(&home, Role::Browser);
    let id = browser.add(FINCH);
    let fill = |origin: &str| Request::Fill { id, origin: origin.into() };

    let site: Site = browser.call(Request::Site { origin: ORIGIN.into() });
    assert_eq!(site.linked, []);
    assert_eq!(browser.refusal(fill(ORIGIN)), Error::SiteNotLinked);
    let linked: AccountInfo = browser.call(Request::LinkSite { id, origin: ORIGIN.into() });
    assert_eq!(linked.details.sites, [site.name]);
    let site: Site = browser.call(Request::Site { origin: ORIGIN.into() });
    assert_eq!((site.linked, site.previews[0].current.expose()), (vec![id], FINCH_CODE));
    assert_eq!(browser.call::<Code>(fill(ORIGIN)).code.expose(), FINCH_CODE);
    assert_eq!(browser.refusal(fill("https://example.org")), Error::SiteNotLinked);
    assert_eq!(browser.refusal(Request::LinkSite { id, origin: "?".into() }), Error::BadSite);

    assert_eq!(browser.labels(), ["Finch:ana"]);
    assert_eq!(browser.call::<Code>(get(id)).code.expose(), FINCH_CODE);
    assert_eq!(browser.refusal(Request::Remove { target: Target::Id(id) }), Error::NotAllowed);
    let export = Request::Export { credential: passphrase(), target: None };
    assert_eq!(browser.refusal(export), Error::NotAllowed);

    let Log { entries, .. } = owner.call(Request::Log { since: 0 });
    let mut origins = entries.iter().filter_map(|entry| entry.origin.as_deref());
    assert!(origins.any(|origin| origin.contains("example.com")), "{entries:?}");
    browser.call::<()>(Request::Lock);
    assert_eq!(browser.status().state, State::Locked);
}

#[test]
fn a_token_gives_its_codes_until_it_is_revoked() {
    let home = Home::new();
    let (_daemon, mut owner) = start(&home);
    owner.init();
    let (door, finch) = (owner.add(DOOR), owner.add(FINCH));
    let hotp = TokenError::Hotp { label: "Door:ana".into() };
    assert_eq!(owner.refusal(create(door)), Error::Token(hotp));
    let issued: Issued = owner.call(create(finch));
    let grants: Vec<Grant> = owner.call(Request::Token(TokenRequest::List));
    assert_eq!(grants[0].accounts, Some(vec!["Finch:ana".to_owned()]));
    assert_eq!(issued.grant.expires_at - issued.grant.created_at, 3600);
    owner.call::<()>(Request::Lock);

    let holding = |token: &SecretText| Client::connect(&home, Role::Token(token.clone()));
    let mut holder = holding(&issued.token);
    assert_eq!(holder.labels(), ["Finch:ana"]);
    assert_eq!(holder.call::<Code>(get(finch)).code.expose(), FINCH_CODE);
    assert_eq!(holder.refusal(get(door)), Error::NoMatch);
    assert_eq!(holder.refusal(Request::Status), Error::NotAllowed);

    let refresh = Request::Token(TokenRequest::Refresh);
    let renewed: Issued = holding(&issued.refresh_token.unwrap()).call(refresh);
    assert_eq!(holding(&renewed.token).call::<Code>(get(finch)).code.expose(), FINCH_CODE);
    let grants: Vec<Grant> = owner.call(Request::Token(TokenRequest::List));
    assert_eq!(grants, [Grant { accounts: None, ..renewed.grant }]);

    let revoke = || Request::Token(TokenRequest::Revoke { name: "ci".into() });
    owner.call::<()>(revoke());
    assert_eq!(owner.refusal(revoke()), Error::Token(TokenError::UnknownName));
    let refused = |problem| Error::Token(TokenError::Refused { problem, throttled: false });
    assert_eq!(holding(&renewed.token).refusal(get(finch)), refused(BadToken::Revoked));
    assert_eq!(holding(&"nonsense".into()).refusal(get(finch)), refused(BadToken::Malformed));
}

fn create(account: AccountId) -> Request {
    let hour = Duration::from_secs(3600);
    let grant = NewGrant {
        name: "ci".into(),
        accounts: vec![account],
        ttl: hour,
        renewable: Some(24 * hour),
    };
    Request::Token(TokenRequest::Create { credential: passphrase(), grant })
}
