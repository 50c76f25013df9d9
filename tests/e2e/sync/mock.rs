//! A small WebDAV server in memory, for the faults that real ones show only now and then. Like
//! Nutstore it answers 409 below a missing folder, and like nginx it has no ETags.

use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex, MutexGuard},
    thread,
};

use super::WEBDAV_PASSWORD;

pub(super) const MODIFIED: (&str, u64) = ("Tue, 14 Nov 2023 22:13:20 GMT", 1_700_000_000);

#[derive(Clone, Debug)]
pub(super) struct Seen {
    pub(super) method: String,
    pub(super) path: String,
    pub(super) authorization: Option<String>,
    pub(super) body: Vec<u8>,
    head: Vec<String>,
}

impl Seen {
    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

pub(super) enum Fault {
    /// These bytes in place of the answer.
    Answer(Vec<u8>),
    /// No answer, until the client hangs up.
    Silence,
}

type Files = BTreeMap<String, Vec<u8>>;
type Saboteur = Box<dyn FnMut(&Seen, &mut Files) -> Option<Fault> + Send>;

#[derive(Default)]
pub(super) struct State {
    /// By path. A folder's ends in a slash.
    pub(super) files: Files,
    pub(super) seen: Vec<Seen>,
    /// Header lines for every ordinary answer.
    pub(super) headers: String,
    pub(super) password: String,
    saboteur: Option<Saboteur>,
}

pub(super) struct Mock {
    pub(super) url: String,
    state: Arc<Mutex<State>>,
}

impl Mock {
    pub(super) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let mock = Self { url, state: Arc::default() };
        mock.state().password = WEBDAV_PASSWORD.to_owned();
        mock.put("", Vec::new());
        let state = Arc::downgrade(&mock.state);
        thread::spawn(move || {
            while let (Ok((stream, _)), Some(state)) = (listener.accept(), state.upgrade()) {
                thread::spawn(move || serve(&stream, &state));
            }
        });
        mock
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub(super) fn get(&self, name: &str) -> Vec<u8> {
        self.state().files[&format!("/{name}")].clone()
    }

    pub(super) fn put(&self, name: &str, content: impl Into<Vec<u8>>) {
        self.state().files.insert(format!("/{name}"), content.into());
    }

    pub(super) fn machine_files(&self) -> Vec<String> {
        let state = self.state();
        let files = state.files.keys().filter(|p| p.starts_with("/flauthd/") && !p.ends_with('/'));
        files.map(|path| path[1..].to_owned()).collect()
    }

    pub(super) fn count(&self, method: &str) -> usize {
        self.state().seen.iter().filter(|seen| seen.method == method).count()
    }

    pub(super) fn sabotage(
        &self,
        saboteur: impl FnMut(&Seen, &mut Files) -> Option<Fault> + Send + 'static,
    ) {
        self.state().saboteur = Some(Box::new(saboteur));
    }

    pub(super) fn mend(&self) {
        self.state().saboteur = None;
    }
}

pub(super) fn answer(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

pub(super) fn login() -> String {
    login_with(WEBDAV_PASSWORD)
}

fn login_with(password: &str) -> String {
    data_encoding::BASE64.encode(format!("ana:{password}").as_bytes())
}

fn serve(mut stream: &TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let seen = receive(stream)?;
    let fault = {
        let State { files, seen: log, headers, password, saboteur } = &mut *state.lock().unwrap();
        log.push(seen.clone());
        saboteur.as_mut().and_then(|saboteur| saboteur(&seen, files)).unwrap_or_else(|| {
            let (status, body) = carry_out(&seen, files, password);
            Fault::Answer(answer(status, headers, &body))
        })
    };
    match fault {
        Fault::Answer(bytes) => stream.write_all(&bytes),
        Fault::Silence => io::copy(&mut stream, &mut io::sink()).map(drop),
    }
}

fn receive(stream: &TcpStream) -> io::Result<Seen> {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
    let mut body = vec![0; header("Content-Length: ").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body)?;
    let mut words = head.first().ok_or(io::ErrorKind::UnexpectedEof)?.split(' ').map(str::to_owned);
    let authorization = header("Authorization: Basic ").map(str::to_owned);
    let (method, path) = (words.next().unwrap(), words.next().unwrap());
    Ok(Seen { method, path, authorization, body, head })
}

fn carry_out(
    Seen { method, path, authorization, body, .. }: &Seen,
    files: &mut Files,
    password: &str,
) -> (u16, Vec<u8>) {
    let parent = &path[..=path.trim_end_matches('/').rfind('/').unwrap_or(0)];
    let status = match (method.as_str(), files.get(path)) {
        _ if *authorization != Some(login_with(password)) => 401,
        _ if !files.contains_key(parent) => 409,
        ("MKCOL", Some(_)) => 405,
        ("MKCOL" | "PUT", _) => {
            files.insert(path.clone(), body.clone());
            201
        }
        (_, None) => 404,
        ("GET", Some(content)) => return (200, content.clone()),
        ("PROPFIND", _) => {
            let date = format!("<getlastmodified>{}</getlastmodified>", MODIFIED.0);
            let entry = |path| format!("<response><href>{path}</href>{date}</response>");
            let entries: String = files.keys().filter(|p| p.starts_with(path)).map(entry).collect();
            return (207, format!("<multistatus xmlns='DAV:'>{entries}</multistatus>").into());
        }
        _ => 200,
    };
    (status, Vec::new())
}
