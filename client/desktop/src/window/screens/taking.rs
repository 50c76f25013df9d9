//! Copying from the window.

use std::time::{Duration, Instant};

use flauth_client::{
    connection::as_owner,
    tasks::copy::{self, Clipboard, Fetched},
    text,
};
use flauth_common::{AccountId, Target, WhichCode};
use flauth_otp::SecretText;
use slint::ComponentHandle;

use crate::{
    shared::{rows, trouble::Trouble},
    ui::Shell,
    window::{app::App, flow::Flow},
};

const DOUBLE_CLICK: Duration = Duration::from_millis(500);

/// The second half of a click that has just been made must not use up a HOTP code.
pub(super) fn mind_double_click(app: &App) {
    let is_by_mouse = !app.ui.global::<Shell>().get_by_keyboard();
    app.last_copy.set(is_by_mouse.then(Instant::now));
}

/// Near a code's end it takes the next, which the row shows. Waiting would leave the clipboard's
/// old text to be pasted.
pub(super) async fn copy_code(app: &App, id: AccountId) -> Flow<()> {
    let is_counted = app.account(id)?.params.kind.counter().is_some();
    if is_counted && app.last_copy.get().is_some_and(|at| at.elapsed() < DOUBLE_CLICK) {
        return Ok(());
    }
    let get = move |which| as_owner(|daemon| daemon.get(Target::Id(id), which));
    let fetch = move || match copy::fetch(id, text::CARRYING_TIME)? {
        Fetched::Ready(code) => Ok(*code),
        Fetched::EndsIn(left) if left.as_secs() == 0 => {
            // Asked for now, the next could be the one after it.
            std::thread::sleep(left);
            get(WhichCode::Current)
        }
        Fetched::EndsIn(_) => get(WhichCode::Next),
    };
    let code = app.work(tr!("Copying…"), fetch).await?;
    let (name, validity) = (rows::label(&code.account.details), code.validity);
    if validity.is_none() {
        // It shows even if the copy fails, as it is used up.
        app.board.borrow_mut().codes.took(&code);
        app.repaint();
    }
    let clear_after = app.clear_after();
    let place = move || Clipboard::Desktop.copy(&code, clear_after).map_err(Trouble::from);
    app.work(tr!("Copying…"), place).await?;
    mind_double_click(app);
    app.toast(&match validity.map(|it| text::whole_seconds(text::time_until(it.from))) {
        Some(wait @ 1..) => {
            tr!("Copied the next code for {name}. It starts in {wait} s.", name = name, wait = wait)
        }
        _ => tr!("Copied the code for {name}.", name = name),
    });
    Ok(())
}

pub(super) async fn copy_secret(app: &App, secret: &SecretText) -> Flow<()> {
    let (secret, clear_after) = (secret.clone(), app.clear_after());
    app.work(tr!("Copying…"), move || copy::secret(&secret, clear_after)).await?;
    app.toast(tr!("Copied."));
    Ok(())
}
