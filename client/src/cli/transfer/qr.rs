//! `qr` and `uri`.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use flauth_otp::{Account, Details, Params, Secret, SecretText, qr::Code, uri};
use zeroize::Zeroizing;

use super::claim;
use crate::{
    cli::{Failure, Input, Session, input::read_line, output, params::ParamFlags, prompt::Prompt},
    connection::ClientError,
    tasks::export::Destination,
    text,
};

/// White on black from the fixed part of the palette, which no theme changes.
const COLOURS: &str = "\x1b[38;5;231;48;5;16m";
const RESET: &str = "\x1b[0m";

/// Show an account's QR code, to scan it with another app
#[derive(clap::Args)]
#[command(after_help = "It asks for the PIN again, as the code holds the secret.\n\n\
    Examples:\n  flauthctl qr github\n  flauthctl qr github --output github.png")]
pub(crate) struct Qr {
    /// Words that name the account
    #[arg(required = true)]
    query: Vec<String>,
    #[command(flatten)]
    picture: PictureFlags,
}

/// Build an otpauth:// URI and its QR code from a secret, with no vault
#[derive(clap::Args)]
#[command(after_help = "The base32 secret is asked for, or read from standard input.\n\n\
    Examples:\n  flauthctl uri --issuer GitHub --name ana\n  \
    flauthctl uri --issuer VPN --name ana --digits 8 --output vpn.svg < secret.txt")]
pub(crate) struct Uri {
    /// The service
    #[arg(long, required_unless_present = "name")]
    issuer: Option<String>,
    /// Your name at the service
    #[arg(long)]
    name: Option<String>,
    /// Draw the QR code even if the output is not a terminal
    #[arg(long, conflicts_with = "output")]
    qr: bool,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    params: ParamFlags,
}

#[derive(clap::Args)]
#[command(about = None)]
struct PictureFlags {
    /// Write the QR code to a .png or .svg file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, visible_alias = "yes", requires = "output")]
    force: bool,
}

enum Canvas {
    Text,
    Png(Destination),
    Svg(Destination),
}

impl Qr {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let canvas = self.picture.canvas()?;
        let mut accounts =
            Session::open(input)?.on_account(&self.query.join(" "), |session, target| {
                session.with_proof(|daemon, proof| daemon.export(proof, Some(target.clone())))
            })?;
        let account = accounts.pop().ok_or(ClientError::BadReply)?;
        canvas.draw(&uri::format(&account))?;
        let label = text::label(&account.details);
        output::say(match canvas {
            Canvas::Text => {
                format!("This holds the secret of {label}. Clear the screen after use.")
            }
            Canvas::Png(file) | Canvas::Svg(file) => {
                format!("Wrote {file}. It holds the secret of {label}: delete it after use.")
            }
        });
        if account.params != Params::default() {
            output::say(
                "Not every app knows this account's settings. Check that both give the same code.",
            );
        }
        Ok(())
    }
}

impl Uri {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let params = self.params.apply(Params::default())?;
        let canvas = self.picture.canvas()?;
        let secret = match Prompt::for_standard_input() {
            Some(prompt) => prompt.secret("Secret key (hidden): ")?,
            None => read_line("the secret key")?,
        };
        let details =
            Details::named(&self.issuer.unwrap_or_default(), &self.name.unwrap_or_default());
        let account = Account { details, params, secret: Secret::from_typed(secret.expose())? };
        account.validate()?;
        let uri = uri::format(&account);
        if self.qr || self.picture.output.is_some() || io::stdout().is_terminal() {
            canvas.draw(&uri)?;
        }
        output::print(uri.expose())
    }
}

impl PictureFlags {
    fn canvas(&self) -> Result<Canvas, Failure> {
        let Some(path) = &self.output else { return Ok(Canvas::Text) };
        let canvas = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Canvas::Png,
            Some("svg") => Canvas::Svg,
            _ => return Err(Failure::usage("the picture's name must end in .png or .svg")),
        };
        claim(path, self.force).map(canvas)
    }
}

impl Canvas {
    fn draw(&self, uri: &SecretText) -> Result<(), Failure> {
        let code = Code::new(uri).map_err(Failure::other)?;
        match self {
            Self::Text => print(code.to_text().expose()),
            Self::Png(file) => file.write(&code.to_png().map_err(Failure::other)?, |_| Ok(())),
            Self::Svg(file) => file.write(code.to_svg().expose().as_bytes(), |_| Ok(())),
        }
    }
}

fn print(drawing: &str) -> Result<(), Failure> {
    if !io::stdout().is_terminal() {
        return output::print(drawing);
    }
    let width = drawing.lines().next().map_or(0, |line| line.chars().count());
    // A terminal that does not know its size says 0.
    let columns = crossterm::terminal::size().map_or(0, |(columns, _)| usize::from(columns));
    if (1..width).contains(&columns) {
        return Err(Failure::other(format!(
            "the QR code needs {width} columns. Widen the terminal, or use --output"
        )));
    }
    let lines: Vec<_> = drawing.lines().map(|line| [COLOURS, line, RESET].concat()).collect();
    output::print(Zeroizing::new(lines.join("\n")).as_str())
}
