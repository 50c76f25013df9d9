//! What the picker shows in each state.

use std::time::Instant;

use flauth_client::{tasks::unlock, text};
use flauth_common::{State, Status, Warning};
use slint::ComponentHandle;

use super::rules::{Picker, Stage};
use crate::{
    shared::{gate, rows::Rows},
    ui::{Accounts, PickerModel, PickerWindow, Tone, icon},
};

pub(super) fn draw(picker: &Picker, ui: &PickerWindow, rows: &Rows, now: Instant) {
    let (model, is_asking) = (ui.global::<PickerModel>(), matches!(picker.stage, Stage::Asking));
    let asks =
        (is_asking && unlock::takes_typing(picker.methods())).then(|| gate::noun(picker.methods()));
    // A PIN may have been submitted already, by a key that is still on its way here.
    if asks.is_none() || !model.get_is_submitting() {
        model.set_asks_for(asks.unwrap_or_default().into());
    }
    if asks.is_none() && is_asking {
        ui.invoke_start_search();
    }
    let (picture, tone, news) = news(picker, now);
    model.set_icon(picture.into());
    model.set_tone(tone);
    model.set_news(news.into());
    model.set_offers_window(picker.offers_window());
    let keys = match (&picker.stage, picker.can_type) {
        (Stage::Asking | Stage::Waiting(_), _) => tr!("Esc closes"),
        (_, true) => tr!("Enter types the code · Shift+Enter copies it · Esc closes"),
        (_, false) => tr!("Enter copies the code · Esc closes"),
    };
    let mut warnings = picker.snapshot.status().into_iter().flat_map(Status::known_warnings);
    let urgent = warnings.find_map(|warning| match warning {
        Warning::FewTpmTries { left } => {
            Some(tr!("Tries until the TPM refuses the PIN for good: {count}", count = left))
        }
        Warning::ClockBehind { .. } => Some(tr!("The clock is behind, so codes are wrong.").into()),
        _ => None,
    });
    model.set_hint(urgent.as_deref().or(picker.warning.as_deref()).unwrap_or(keys).into());
    rows.paint(&ui.global::<Accounts>(), &picker.listing, |_, _| ());
}

/// What stands in place of the accounts.
fn news(picker: &Picker, now: Instant) -> (&'static str, Tone, String) {
    let plain = |picture, news: &str| (picture, Tone::Plain, news.to_owned());
    let Some(status) = picker.snapshot.status() else {
        return plain(icon::POWER, tr!("Flauth's background service is not running."));
    };
    match (&picker.stage, picker.countdown(now), &picker.trouble) {
        (Stage::Waiting(_), Some(left), _) => {
            let seconds = text::whole_seconds(left).max(1);
            plain(icon::TIMER_SAND, &tr!("A fresh code comes in {seconds} s.", seconds = seconds))
        }
        (_, Some(left), _) => (icon::TIMER_SAND, Tone::Danger, gate::lockout(status, left)),
        (_, _, Some(trouble)) => (icon::ALERT_OUTLINE, Tone::Danger, trouble.sentence.clone()),
        _ if status.state == State::Uninitialized => {
            plain(icon::SHIELD_KEY_OUTLINE, tr!("Flauth is not set up yet."))
        }
        (Stage::Asking, ..) if picker.awaits_finger => {
            plain(icon::FINGERPRINT, tr!("Touch the fingerprint reader, or type."))
        }
        (Stage::Asking, ..) => plain(icon::LOCK_OUTLINE, tr!("Flauth is locked")),
        (Stage::Checking(_), ..) => plain(icon::LOCK_OUTLINE, tr!("Unlocking. Go on typing.")),
        _ if picker.listing.all().is_empty() => plain(icon::QRCODE, tr!("No accounts yet")),
        _ if picker.listing.count() == 0 => plain(icon::MAGNIFY, tr!("No account matches")),
        _ => plain("", ""),
    }
}
