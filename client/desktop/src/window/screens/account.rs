//! One account: its details, its settings and its QR code.

use flauth_client::{
    connection::{ClientError, Connection},
    text,
};
use flauth_common::{AccountId, AccountInfo, Edit, Error, ParamsEdit, Target};
use flauth_otp::{Account, Details, Params, qr, uri};
use image::imageops::{self, FilterType};
use slint::{Image, Rgb8Pixel, SharedPixelBuffer};

use super::{params, taking};
use crate::{
    shared::{rows, trouble::Trouble},
    ui::{Kind, Tone, icon},
    window::{
        app::App,
        flow::{Flow, Next, Place},
        page::Page,
        proof::Proof,
        shown::Shown,
    },
};

const ISSUER: &str = "issuer";
const NAME: &str = "name";
const GROUPS: &str = "groups";
const SITES: &str = "sites";
const NOTE: &str = "note";
/// In pixels: a module of the PNG, and the most that the narrowest window has room for.
const PNG_MODULE: u32 = 8;
const QR_SIDE: u32 = 288;

#[derive(Clone)]
enum Action {
    Copy,
    Favourite,
    Move(isize),
    Go(Place),
    Remove,
    Save,
    Changed,
}

pub(super) async fn edit(app: &App, id: AccountId) -> Flow {
    let opened = app.account(id)?.details;
    let mut shown = app.show_with(id, page(id, &opened));
    loop {
        let action = shown.next().await?;
        // Another client or a sync has removed it.
        let Ok(AccountInfo { details, .. }) = app.account(id) else { return Ok(Next::Back) };
        let step = async {
            match action {
                Action::Copy => taking::copy_code(app, id).await?,
                Action::Favourite => {
                    let edit = Edit { favourite: Some(!details.favourite), ..Edit::default() };
                    send(app, id, edit).await?;
                }
                Action::Move(by) => step(app, id, by).await?,
                Action::Go(place) => return Ok(Some(Next::Push(place))),
                Action::Remove => return remove(app, id).await.map(|()| Some(Next::Back)),
                Action::Save => match send(app, id, changes(&shown, &opened)).await {
                    Ok(_) => return Ok(Some(Next::Back)),
                    Err(error @ ClientError::Daemon(Error::BadSite)) => {
                        shown.complain(SITES, &Trouble::from(error).sentence);
                    }
                    Err(error) => return Err(error.into()),
                },
                Action::Changed => shown.update(page(id, &details)),
            }
            Ok(None)
        };
        if let Some(next) = app.attempt(step).await?.flatten() {
            return Ok(next);
        }
    }
}

/// As its fields show them.
fn texts(details: &Details) -> [String; 5] {
    let Details { issuer, name, groups, sites, note, .. } = details;
    let note = note.lines().map(text::printable).collect::<Vec<_>>().join("\n");
    let [issuer, name, groups, sites] =
        [issuer, name, &groups.join(", "), &sites.join(", ")].map(|line| text::printable(line));
    [issuer, name, groups, sites, note]
}

fn page(id: AccountId, details: &Details) -> Page<Action> {
    let [issuer, name, groups, sites, note] = texts(details);
    let mut page = Page::new(tr!("Account")).on_change(Action::Changed);
    page.add(Kind::Account, "", "").does(Action::Copy);
    page.field(ISSUER, tr!("Service")).value(&issuer);
    page.field(NAME, tr!("Your name there")).value(&name);
    page.field(GROUPS, tr!("Groups")).value(&groups).example(tr!("Work, Banks"));
    let field = page.field(SITES, tr!("Sites")).value(&sites).example("example.com");
    field.hint(tr!("The browser extension fills the code only there."));
    // People keep recovery codes in it.
    page.field(NOTE, tr!("Note")).value(&note).multi_line().private();
    page.row(icon::STAR_OUTLINE, tr!("Favourite"), "").switch(details.favourite, Action::Favourite);
    page.row(icon::ARROW_UP, tr!("Move up"), "").does(Action::Move(-1));
    page.row(icon::ARROW_DOWN, tr!("Move down"), "").does(Action::Move(1));
    page.row(icon::QRCODE, tr!("Show the QR code"), "").opens(Action::Go(Place::AccountQr(id)));
    page.row(icon::TUNE, tr!("How codes are made"), "").opens(Action::Go(Place::AccountParams(id)));
    page.row(icon::DELETE_OUTLINE, tr!("Remove"), "").tone(Tone::Danger).does(Action::Remove);
    page.primary(tr!("Save"), Action::Save);
    page
}

/// Only what was edited, so that a change from a sync meanwhile stays.
fn changes(shown: &Shown<Action>, opened: &Details) -> Edit {
    let mut before = texts(opened).into_iter();
    let [issuer, name, groups, sites, note] = [ISSUER, NAME, GROUPS, SITES, NOTE].map(|key| {
        Some(shown.text(key)).filter(|now| before.next().is_some_and(|old| old.trim() != now))
    });
    let listed = |text: String| -> Vec<String> {
        let items = text.split([',', '，']).map(str::trim).filter(|item| !item.is_empty());
        items.map(str::to_owned).collect()
    };
    let sites = sites.map_or_else(|| opened.sites.clone(), |text| listed(text.replace(' ', ",")));
    let beyond = |these: &[String], those: &[String]| {
        these.iter().filter(|site| !those.contains(site)).cloned().collect()
    };
    let (add_sites, remove_sites) = (beyond(&sites, &opened.sites), beyond(&opened.sites, &sites));
    Edit {
        issuer,
        name,
        groups: groups.map(listed),
        note,
        add_sites,
        remove_sites,
        ..Edit::default()
    }
}

async fn send(app: &App, id: AccountId, edit: Edit) -> Result<(), ClientError> {
    if edit != Edit::default() {
        app.call(move |daemon| daemon.edit(id, edit)).await?;
    }
    Ok(())
}

async fn step(app: &App, id: AccountId, by: isize) -> Flow<()> {
    app.board.borrow_mut().bring_into_view(id);
    let from = app.board.borrow().list.listing.selected();
    let to = from.saturating_add_signed(by);
    let moves = app.board.borrow().list.destination(from, to).is_some();
    reorder(app, from, to).await?;
    app.toast(&tr!("It is number {place} in the list.", place = if moves { to } else { from } + 1));
    Ok(())
}

/// By places in the list as it shows.
pub(super) async fn reorder(app: &App, from: usize, to: usize) -> Flow<()> {
    let Some((id, position)) = app.board.borrow().list.destination(from, to) else { return Ok(()) };
    app.board.borrow_mut().list.listing.select(from);
    app.call(move |daemon| daemon.reorder(Target::Id(id), position)).await?;
    app.catch_up().await
}

pub(super) async fn remove(app: &App, id: AccountId) -> Flow<()> {
    let removed = app.call(move |daemon| daemon.remove(id)).await?;
    app.toast_with_undo(&tr!("{name} is in the trash.", name = rows::label(&removed.details)), id);
    Ok(())
}

pub(super) async fn edit_params(app: &App, id: AccountId) -> Flow {
    let before = app.account(id)?.params;
    let page = |chosen| {
        let mut page = Page::new(tr!("How codes are made"));
        page.notice(
            Tone::Caution,
            tr!("Change these only if the service says so. Other settings give wrong codes."),
        );
        params::add(&mut page, before, chosen, Some);
        page.primary(tr!("Save"), None);
        page
    };
    let (mut chosen, mut shown) = (before, app.show(page(before)));
    loop {
        if let Some(other) = shown.next().await? {
            chosen = other;
            shown.update(page(chosen));
        } else if let Some(Params { kind, algorithm, digits }) = params::read(&mut shown, chosen) {
            // A counter that was not edited may have moved on meanwhile.
            let kind = Some(kind).filter(|kind| *kind != before.kind);
            let request = move |daemon: &mut Connection, credential| {
                let (algorithm, digits) = (Some(algorithm), Some(digits));
                let params = Some(ParamsEdit { credential, kind, algorithm, digits });
                daemon.edit(id, Edit { params, ..Edit::default() })
            };
            let mut proof = Proof::new(app, tr!("This changes the account's codes."));
            if app.attempt(proof.call(request)).await?.is_some() {
                return Ok(Next::Back);
            }
        }
    }
}

pub(super) async fn qr_code(app: &App, id: AccountId) -> Flow {
    let mut proof = Proof::new(app, tr!("The QR code holds the account's secret."));
    let export =
        proof.call(move |daemon, credential| daemon.export(credential, Some(Target::Id(id))));
    let account = export.await?.pop().ok_or(Error::NoMatch)?;
    drop(proof);
    let picture = draw(&account)
        .ok_or(Trouble::new(tr!("The account's names are too long for a QR code.")))?;
    let mut page = Page::new(tr!("QR code"));
    page.account_row(&app.account(id)?);
    page.picture(tr!("QR code"), picture);
    page.notice(Tone::Caution, tr!("Whoever sees this can make your codes for good."));
    if account.params != Params::default() {
        page.text(tr!(
            "Not every app knows this account's settings. Check that both give the same code."
        ));
    }
    page.primary(tr!("Done"), ());
    app.ask(page).await.map(|()| Next::Back)
}

/// From pixels, which the toolkit does not cache as it does files.
fn draw(account: &Account) -> Option<Image> {
    let png = qr::Code::new(&uri::format(account)).ok()?.to_png().ok()?;
    let picture = image::load_from_memory(&png).ok()?.into_rgb8();
    // A whole number of pixels for each module, or they would differ in size.
    let modules = picture.width() / PNG_MODULE;
    let side = modules * (QR_SIDE / modules.max(1)).max(2);
    let picture = imageops::resize(&picture, side, side, FilterType::Nearest);
    let (width, height) = picture.dimensions();
    Some(Image::from_rgb8(SharedPixelBuffer::<Rgb8Pixel>::clone_from_slice(
        &picture, width, height,
    )))
}
