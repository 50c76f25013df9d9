//! rclone and Apache on loopback.

use std::{
    fs::{self, Permissions},
    net::{TcpListener, TcpStream},
    os::unix::fs::PermissionsExt,
    path::PathBuf,
    process::Command,
};

use super::{WEBDAV_PASSWORD, text};
use crate::support::{Home, Process, Run, wait_for};

pub(super) struct Server {
    process: Option<Process>,
    port: u16,
    /// Apache's way of asking for the login, or `None` for rclone.
    apache_login: Option<&'static str>,
    /// Its scratch folder.
    pub(super) home: Home,
}

impl Server {
    pub(super) fn rclone() -> Self {
        Self::start(None, Home::bare())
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
        Self::start(Some(login), home)
    }

    fn start(apache_login: Option<&'static str>, home: Home) -> Self {
        // Started as root, Apache serves as another user.
        for (folder, mode) in [("", 0o755), ("dav", 0o777), ("locks", 0o777)] {
            fs::create_dir_all(home.path(folder)).unwrap();
            fs::set_permissions(home.path(folder), Permissions::from_mode(mode)).unwrap();
        }
        let mut server = Self { process: None, port: 0, apache_login, home };
        // Another test may take a free port first.
        for _ in 0..5 {
            server.port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            if server.launch() {
                return server;
            }
        }
        panic!("the server did not start: {:?}", fs::read_to_string(server.home.path("log")));
    }

    pub(super) fn url(&self) -> String {
        let origin = self.apache_login.map_or("http://127.0.0.1", |_| "https://localhost");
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
        curl.args(self.apache_login.iter().flat_map(|_| ["--cacert", "ca.pem"]));
        curl.run_with(content).ok();
    }

    fn launch(&mut self) -> bool {
        let log = fs::File::create(self.home.path("log")).unwrap();
        let mut process = self.command().stderr(log).background();
        let listens = wait_for("the server to listen", || match process.0.try_wait().unwrap() {
            Some(_) => Some(false),
            None => TcpStream::connect(("127.0.0.1", self.port)).ok().map(|_| true),
        });
        self.process = Some(process);
        listens
    }

    fn command(&self) -> Command {
        let (root, port) = (self.home.path(""), self.port);
        let Some(login) = self.apache_login else {
            let mut rclone = self.home.command("rclone");
            rclone.args(["serve", "webdav", "dav", "--config", "/dev/null", "--user", "ana"]);
            rclone.args(["--pass", WEBDAV_PASSWORD, "--addr", &format!("127.0.0.1:{port}")]);
            return rclone;
        };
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

/// Makes `name.pem` and `name.key`. Without options it is self-signed.
pub(super) fn certificate(home: &Home, name: &str, options: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} \
         -keyout {name}.key -out {name}.pem {options}"
    );
    home.command("openssl").args(arguments.split_whitespace()).run().ok();
}
