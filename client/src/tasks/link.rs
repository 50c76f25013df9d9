//! A view's own connection, which holds the vault open while the user is there.

use std::{
    io,
    time::{Duration, Instant},
};

use flauth_common::Role;

use crate::connection::{ClientError, Connection};

const TOUCH_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Link {
    connection: Option<Connection>,
    /// When this connection last said that the user is there.
    touched: Option<Instant>,
}

impl Link {
    /// For a request that is safe to send twice: the daemon may have dropped an idle connection.
    pub fn call<T>(
        &mut self,
        request: impl Fn(&mut Connection) -> Result<T, ClientError>,
    ) -> Result<T, ClientError> {
        if let Some(connection) = &mut self.connection {
            match request(connection) {
                Err(ClientError::Unreachable(_)) => self.close(),
                answered => return answered,
            }
        }
        let connection = Connection::open_if_running(Role::Owner)?;
        let connection = connection.ok_or_else(|| io::Error::other("it is not running"))?;
        request(self.connection.insert(connection))
    }

    pub fn touch(&mut self) {
        if self.touched.is_none_or(|at| at.elapsed() >= TOUCH_INTERVAL) {
            let told = self.call(Connection::hold_open);
            self.touched = told.ok().map(|()| Instant::now());
        }
    }

    /// Hanging up ends the foreground.
    pub fn close(&mut self) {
        *self = Self::default();
    }
}
