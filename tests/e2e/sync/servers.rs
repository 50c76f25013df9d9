//! Real WebDAV servers on loopback.

use std::{
    fs::{self, Permissions},
    net::{TcpListener, TcpStream},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::Command,
};

use super::{WEBDAV_PASSWORD, text};
use crate::support::{Home, Process, Run, wait_for};

#[derive(Clone, Copy)]
enum Kind {
    Rclone,
    /// With its way of asking for the login.
    Apache(&'static str),
    /// With the user's permissions.
    Copyparty(&'static str),
    WsgiDav,
}

pub(super) struct Server {
    process: Option<Process>,
    port: u16,
    kind: Kind,
    /// Its scratch folder.
    pub(super) home: Home,
}

impl Server {
    pub(super) fn rclone() -> Self {
        Self::start(Kind::Rclone, Home::bare())
    }

    /// With its defaults, but for a user who has these permissions.
    pub(super) fn copyparty(permissions: &'static str) -> Self {
        Self::start(Kind::Copyparty(permissions), Home::bare())
    }

    pub(super) fn wsgidav() -> Self {
        Self::start(Kind::WsgiDav, Home::bare())
    }

    /// Over TLS, with `server.pem` for `localhost` signed by `ca.pem`.
    pub(super) fn apache(login: &'static str) -> Self {
        let home = Home::bare();
        certificate(&home, "ca", "");
        certificate(
            &home,
            "server",
            "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE \
             -addext subjectAltName=DNS:localhost",
        );
        let digest = home.command("openssl").args(["sha1", "-r"]).run_with(WEBDAV_PASSWORD).ok();
        let digest = data_encoding::HEXLOWER.decode(&digest.as_bytes()[..40]).unwrap();
        let user = format!("ana:{{SHA}}{}\n", data_encoding::BASE64.encode(&digest));
        fs::write(home.path("users"), user).unwrap();
        Self::start(Kind::Apache(login), home)
    }

    fn start(kind: Kind, home: Home) -> Self {
        // Started as root, Apache serves as another user.
        for (folder, mode) in [("", 0o755), ("dav", 0o777), ("locks", 0o777)] {
            fs::create_dir_all(home.path(folder)).unwrap();
            fs::set_permissions(home.path(folder), Permissions::from_mode(mode)).unwrap();
        }
        let mut server = Self { process: None, port: 0, kind, home };
        // Another test may take a free port first.
        for _ in 0..5 {
            server.port = free_port();
            if server.launch() {
                return server;
            }
        }
        panic!("the server did not start: {:?}", fs::read_to_string(server.home.path("log")));
    }

    pub(super) fn url(&self) -> String {
        let origin = if self.has_tls() { "https://localhost" } else { "http://127.0.0.1" };
        format!("{origin}:{}", self.port)
    }

    pub(super) fn port(&self) -> u16 {
        self.port
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.home.path("dav").join(name)
    }

    pub(super) fn kill(&mut self) {
        self.process = None;
    }

    pub(super) fn restart(&mut self) {
        self.kill();
        wait_for("the server's port to be free", || self.launch().then_some(()));
    }

    /// Replaces a file as the phone does: over HTTP, whatever is there.
    pub(super) fn upload(&self, name: &str, content: &[u8]) {
        let mut curl = self.home.command("curl");
        curl.args(["-fsS", "-X", "PUT", "--data-binary", "@-", "-u"]);
        curl.args([format!("ana:{WEBDAV_PASSWORD}"), format!("{}/{name}", self.url())]);
        if self.has_tls() {
            curl.args(["--cacert", "ca.pem"]);
        }
        if let Kind::Copyparty(_) = self.kind {
            curl.args(["-H", "Replace: 1"]);
        }
        curl.run_with(content).ok();
    }

    fn has_tls(&self) -> bool {
        matches!(self.kind, Kind::Apache(_))
    }

    fn launch(&mut self) -> bool {
        let log = fs::File::create(self.home.path("log")).unwrap();
        let process = self.command().stdout(log.try_clone().unwrap()).stderr(log).background();
        listens(self.process.insert(process), self.port)
    }

    fn command(&self) -> Command {
        let port = self.port.to_string();
        match self.kind {
            Kind::Apache(login) => self.apache_command(login),
            Kind::Rclone => {
                let mut rclone = self.home.command("rclone");
                rclone.args(["serve", "webdav", "dav", "--config", "/dev/null", "--user", "ana"]);
                rclone.args(["--pass", WEBDAV_PASSWORD, "--addr", &format!("127.0.0.1:{port}")]);
                rclone
            }
            Kind::Copyparty(permissions) => {
                let mut copyparty = self.home.command(python_program("copyparty"));
                copyparty.args(["-i", "127.0.0.1", "-p", &port]);
                copyparty.args(["-a", &format!("ana:{WEBDAV_PASSWORD}")]);
                copyparty.args(["-v", &format!("dav::{permissions},ana")]);
                copyparty
            }
            Kind::WsgiDav => {
                let users = serde_json::json!({ "*": { "ana": { "password": WEBDAV_PASSWORD } } });
                let settings = serde_json::json!({
                    "simple_dc": { "user_mapping": users },
                    "http_authenticator": { "accept_digest": false, "default_to_digest": false },
                });
                fs::write(self.home.path("settings.json"), settings.to_string()).unwrap();
                let mut wsgidav = self.home.command(python_program("wsgidav"));
                wsgidav.args(["-H", "127.0.0.1", "-p", &port, "-r", "dav", "-c", "settings.json"]);
                wsgidav
            }
        }
    }

    fn apache_command(&self, login: &str) -> Command {
        let (root, port) = (self.home.path(""), self.port);
        let modules = "mpm_event authn_core authn_file authz_core authz_user auth_basic \
                       auth_digest dav dav_fs ssl";
        let load =
            |name| format!("LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so\n");
        let modules: String = modules.split(' ').map(load).collect();
        let root = text(&root);
        let settings = format!(
            "{modules}ServerName localhost\nListen 127.0.0.1:{port}\nUser www-data\nGroup www-data
             PidFile pid\nErrorLog log\nDocumentRoot {root}dav\nDavLockDB locks/db
             SSLEngine on\nSSLCertificateFile server.pem\nSSLCertificateKeyFile server.key
             <Directory {root}dav>\nDav On\nAuthType {login}\nAuthName dav\nAuthUserFile users
             Require valid-user\n</Directory>\n"
        );
        fs::write(self.home.path("httpd.conf"), settings).unwrap();
        let mut apache = self.home.command("apache2");
        apache.args(["-d", root, "-f", "httpd.conf", "-DFOREGROUND"]);
        apache
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Killed outright, Apache would leave its semaphores behind.
        if let Some(process) = &mut self.process
            && process.0.try_wait().unwrap().is_none()
        {
            process.signal(rustix::process::Signal::TERM);
            process.wait();
        }
    }
}

pub(super) fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Waits until it does, or has exited.
pub(super) fn listens(process: &mut Process, port: u16) -> bool {
    wait_for("a server to listen", || match process.0.try_wait().unwrap() {
        Some(_) => Some(false),
        None => TcpStream::connect(("127.0.0.1", port)).ok().map(|_| true),
    })
}

/// Where `tests/run --install system` puts it.
fn python_program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("webdav-servers").join("bin").join(name)
}

/// Makes `name.pem` and `name.key`. Without options it is self-signed.
pub(super) fn certificate(home: &Home, name: &str, options: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} \
         -keyout {name}.key -out {name}.pem {options}"
    );
    home.command("openssl").args(arguments.split_whitespace()).run().ok();
}
