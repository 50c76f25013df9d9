//! One module for each screen, or for a few that belong together.

mod account;
mod add;
mod files;
mod findings;
pub(super) mod first_run;
mod import;
pub(super) mod list;
pub(super) mod locked;
mod params;
mod recovery_key;
mod restore;
mod settings;
pub(super) mod stopped;
mod taking;
mod way_in;

use self::settings::{
    about, activity, appearance, backups, browser, export, health, security, shortcut, sync,
    sync_setup, tokens, tpm, trash,
};
use super::{
    app::App,
    flow::{Flow, Next, Place},
};

pub(super) async fn show(app: &App, place: Place) -> Flow {
    match place {
        Place::FirstAccounts => first_run::accounts(app).await,
        Place::Offers => first_run::offers(app).await,
        Place::RecoveryKey(key) => recovery_key::show(app, &key).await,
        Place::NewWayIn(recovery_key) => way_in::change(app, recovery_key).await,
        Place::Account(id) => account::edit(app, id).await,
        Place::AccountParams(id) => account::edit_params(app, id).await,
        Place::AccountQr(id) => account::qr_code(app, id).await,
        Place::Add => add::choose_source(app).await,
        Place::AddByKey => add::by_key(app).await,
        Place::Added(id) => add::first_code(app, id).await,
        Place::Link(link) => add::from_link(app, link).await,
        Place::Found(found) => add::offer(app, &found).await,
        Place::Import => import::show(app).await,
        Place::Settings => settings::show(app).await,
        Place::Security => security::show(app).await,
        Place::SecondPassphrase => way_in::add_passphrase(app).await,
        Place::Rekey => recovery_key::replace(app).await,
        Place::EnableTpm => tpm::enable(app).await,
        Place::UncheckedKey => recovery_key::check_or_replace(app).await,
        Place::Backups => backups::show(app).await,
        Place::BackupSetup => backups::choose_folder(app).await,
        Place::Shelf(folder) => restore::show_shelf(app, folder).await,
        Place::RestoreFile(file) => restore::show_file(app, file).await,
        Place::Restore => restore::show(app).await,
        Place::Export => export::show(app).await,
        Place::Sync => sync::show(app).await,
        Place::SyncSetup => sync_setup::show(app).await,
        Place::SyncPassword => sync_setup::change_password(app).await,
        Place::Browser => browser::show(app).await,
        Place::Shortcut => shortcut::show(app).await,
        Place::Appearance => appearance::show(app).await,
        Place::Tokens => tokens::show(app).await,
        Place::NewToken => tokens::create(app).await,
        Place::Trash => trash::show(app).await,
        Place::Activity => activity::show(app).await,
        Place::Health => health::show(app).await,
        Place::About => about::show(app).await,
        Place::Restart => stopped::restart(app).await.map(|()| Next::Home),
    }
}
