//! Waiting for work, with progress if it takes a while.

use std::time::Duration;

use flauth_client::connection::{ClientError, Connection, as_owner};
use futures_lite::future;
use slint::SharedString;

use super::{App, Input};
use crate::{
    shared::{
        trouble::Trouble,
        work::{off_thread, sleep},
    },
    window::flow::{Flow, Stop},
};

/// Quicker work shows no progress, which would only flicker.
const PROGRESS_DELAY: Duration = Duration::from_millis(250);

struct Working<'a>(&'a App);

impl Drop for Working<'_> {
    fn drop(&mut self) {
        self.0.is_working.set(false);
        self.0.ui.set_busy(SharedString::new());
        let _ = self.0.stirred.0.try_send(());
    }
}

impl App {
    /// Does `work` off the thread that draws.
    pub(crate) async fn work<T: Send + 'static>(
        &self,
        doing: &str,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> T {
        self.wait(doing, off_thread(work)).await
    }

    /// It says what for, if that takes a while.
    pub(crate) async fn wait<T>(&self, doing: &str, done: impl Future<Output = T>) -> T {
        let _working = Working(self);
        self.is_working.set(true);
        let progress = async {
            sleep(PROGRESS_DELAY).await;
            self.ui.set_busy(doing.into());
            future::pending().await
        };
        future::or(done, progress).await
    }

    /// Like [`Self::work`], for what changes nothing, so that Esc can stop the wait.
    pub(crate) async fn work_or_back<T: Send + 'static, E: Into<Trouble> + Send + 'static>(
        &self,
        doing: &str,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
    ) -> Flow<T> {
        let back = async {
            while self.input().await != Input::Back {}
            Err(Stop::Back)
        };
        future::or(async { Ok(self.work(doing, work).await?) }, back).await
    }

    /// For a next step that needs a change of ours to show, whose news may still be on its way.
    pub(crate) async fn catch_up(&self) -> Flow<()> {
        let accounts = self.call(|daemon| daemon.list("")).await?;
        self.board.borrow_mut().set_accounts(accounts.into());
        self.repaint();
        Ok(())
    }

    /// Runs a task on a connection of its own.
    pub(crate) async fn call<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Connection) -> Result<T, ClientError> + Send + 'static,
    ) -> Result<T, ClientError> {
        self.work(tr!("Working…"), move || as_owner(task)).await
    }
}
