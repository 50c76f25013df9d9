//! What the list's buttons and keys do. Searching and selecting are the board's.

use flauth_client::tasks::key_reminder;
use flauth_common::{AccountInfo, Edit, Warning};

use super::{account, taking};
use crate::{
    shared::{
        rows::patch,
        trouble::{Remedy, Trouble},
    },
    ui::{Banner, Command, Screen},
    window::{
        app::{App, Input},
        board::Display,
        flow::{Flow, Next, Place},
        reminder,
    },
};

pub(crate) async fn show(app: &App) -> Flow {
    app.put_up(Screen::List, Display::List);
    app.last_pressed.borrow_mut().clear();
    taking::mind_double_click(app);
    loop {
        let banner = banner(app);
        patch(&app.banners, banner.iter().map(|(banner, _)| banner.clone()).collect());
        let input = app.input().await;
        let (position, selected) = {
            let board = app.board.borrow();
            (board.list.listing.selected(), board.list.selected().cloned())
        };
        let place = match (input, selected) {
            (Input::Copy(id), _) => taking::copy_code(app, id).await.map(|()| None)?,
            (Input::Open(id), _) => Some(Place::Account(id)),
            (Input::Dragged(from, to), _) => {
                account::reorder(app, from, to).await.map(|()| None)?
            }
            (Input::Commanded(Command::Add), _) => Some(Place::Add),
            (Input::Commanded(Command::Import), _) => Some(Place::Import),
            (Input::Commanded(Command::Settings), _) => Some(Place::Settings),
            (Input::Commanded(Command::Banner), _) => banner.map(|(_, place)| place),
            (Input::Commanded(command), Some(selected)) => {
                act(app, command, position, selected).await?
            }
            _ => None,
        };
        if let Some(place) = place {
            return Ok(Next::Push(place));
        }
    }
}

async fn act(
    app: &App,
    command: Command,
    position: usize,
    account: AccountInfo,
) -> Flow<Option<Place>> {
    match command {
        Command::Details => return Ok(Some(Place::Account(account.id))),
        Command::Favourite => {
            let edit = Edit { favourite: Some(!account.details.favourite), ..Edit::default() };
            app.call(move |daemon| daemon.edit(account.id, edit)).await?;
        }
        Command::Remove => account::remove(app, account.id).await?,
        Command::MoveUp => account::reorder(app, position, position.saturating_sub(1)).await?,
        Command::MoveDown => account::reorder(app, position, position + 1).await?,
        _ => {}
    }
    Ok(None)
}

/// The most pressing trouble, and where it is mended.
fn banner(app: &App) -> Option<(Banner, Place)> {
    if key_reminder::is_due(&app.paths) {
        let text = Trouble::from(Warning::RecoveryKeyUnchecked).sentence;
        return Some((
            Banner { text: text.into(), action: tr!("Check your copy").into() },
            Place::UncheckedKey,
        ));
    }
    let status = app.status()?;
    let Some(warning) = status.warnings.first() else {
        let is_due = !app.accounts().is_empty()
            && [status.has_backups, status.has_sync] == [Some(false); 2]
            && reminder::is_wanted_of_backups(&app.paths);
        let (text, action) = (tr!("Your accounts have no backup.").into(), tr!("Backups").into());
        return is_due.then_some((Banner { text, action }, Place::Backups));
    };
    let Trouble { sentence, remedy } = warning.into();
    // Only a daemon that is left running from release 0.1.0 gives a warning with no cause.
    let is_old = matches!(warning, flauth_common::Worded::Plain(_));
    let remedy = remedy.unwrap_or(if is_old { Remedy::Restart } else { Remedy::Health });
    Some((Banner { text: sentence.into(), action: remedy.button().into() }, remedy.into()))
}
