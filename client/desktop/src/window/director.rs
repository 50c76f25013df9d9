//! Which screen is up. A change of the daemon's state ends it, wherever it is.

use std::{
    rc::Rc,
    task::{Context, Waker},
    time::Duration,
};

use futures_lite::future::or;

use super::{
    app::{App, Phase},
    flow::{Flow, Next, Place, Stop},
    screens::{self, first_run, list, locked, stopped},
};
use crate::shared::{trouble::Remedy, work};

/// For the news of an unlock. None comes if a lock has undone it at once.
const NEWS_LIMIT: Duration = Duration::from_secs(3);

/// The first screen is up when this returns, and so is in the first frame.
pub(crate) fn start(app: &Rc<App>) {
    let mut directing = Box::pin(direct(Rc::clone(app)));
    let _ = directing.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    work::spawn(directing);
}

async fn direct(app: Rc<App>) {
    let mut is_first = true;
    loop {
        let (phase, epoch) = (app.phase(), app.epoch.get());
        let screens = async {
            loop {
                match phase {
                    Phase::Stopped => repeat(&app, || stopped::show(&app)).await,
                    Phase::NoVault => repeat(&app, || first_run::welcome(&app)).await,
                    Phase::Locked => repeat(&app, || locked::show(&app, is_first)).await,
                    Phase::Open => walk(&app).await,
                }
                work::sleep(NEWS_LIMIT).await;
            }
        };
        let change = async {
            // The news of an unlock can overtake its reply, which may hold a recovery key.
            let must_finish = || app.is_working.get() && app.phase() == Phase::Open;
            while app.epoch.get() == epoch || must_finish() {
                let _ = app.stirred.1.recv().await;
            }
        };
        or(change, screens).await;
        is_first &= phase == Phase::Stopped;
        if app.phase() != Phase::Open {
            // A lock may have come between the vault's making and the showing of its key.
            app.places.borrow_mut().retain(Place::survives_lock);
        }
    }
}

/// Shows a screen of the closed vault until it has done its job.
async fn repeat<F: Future<Output = Flow<()>>>(app: &App, screen: impl Fn() -> F) {
    loop {
        let outcome = match app.attempt(screen()).await {
            Err(Stop::Remedy(Remedy::RecoveryKey)) if app.phase() == Phase::Locked => {
                app.attempt(locked::recover(app)).await
            }
            Err(Stop::Remedy(Remedy::Restart)) => app.attempt(stopped::restart(app)).await,
            outcome => outcome,
        };
        if let Ok(Some(())) = outcome {
            return;
        }
    }
}

async fn walk(app: &App) {
    loop {
        if app.may_be_interrupted() {
            app.places.borrow_mut().append(&mut app.waiting.borrow_mut());
        }
        let place = app.places.borrow().last().cloned();
        tracing::debug!(?place, "showing a screen");
        let flow = match place {
            Some(place) => app.attempt(screens::show(app, place)).await,
            None => app.attempt(list::show(app)).await,
        };
        let mut places = app.places.borrow_mut();
        let next = match flow {
            Err(Stop::Remedy(remedy)) => Next::Replace(remedy.into()),
            flow => flow.ok().flatten().unwrap_or(Next::Back),
        };
        if !matches!(next, Next::Push(_)) {
            places.pop();
            app.drafts.borrow_mut().clear();
        }
        match next {
            Next::Back => {}
            // A remedy may be the page that the trouble came from.
            Next::Replace(place) if places.last().is_some_and(|last| is_same(last, &place)) => {}
            Next::Push(place) | Next::Replace(place) => places.push(place),
            Next::Home => places.retain(|it| matches!(it, Place::FirstAccounts | Place::Offers)),
        }
    }
}

fn is_same(one: &Place, other: &Place) -> bool {
    std::mem::discriminant(one) == std::mem::discriminant(other)
}
