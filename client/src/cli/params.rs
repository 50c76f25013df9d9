//! The options that say how codes are made.

use flauth_otp::{Algorithm, Kind, Params};

use super::Failure;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum KindName {
    Totp,
    Hotp,
    Steam,
}

#[derive(Clone, Copy, Default, PartialEq, clap::Args)]
#[command(about = None, next_help_heading = "How codes are made")]
pub(crate) struct ParamFlags {
    /// The type of account
    #[arg(long, value_enum)]
    kind: Option<KindName>,
    /// SHA1, SHA256 or SHA512
    #[arg(long)]
    pub(crate) algorithm: Option<Algorithm>,
    /// The length of a code, 1 to 10
    #[arg(long)]
    pub(crate) digits: Option<u8>,
    /// Seconds for which a TOTP code is valid
    #[arg(long, value_name = "SECONDS", conflicts_with = "counter")]
    period: Option<u64>,
    /// The next HOTP counter to use
    #[arg(long)]
    counter: Option<u64>,
}

impl ParamFlags {
    /// `base` with these options applied.
    pub(crate) fn apply(self, base: Params) -> Result<Params, Failure> {
        let params = base.changed(self.kind(base.kind)?, self.algorithm, self.digits);
        params.validate()?;
        Ok(params)
    }

    /// The new kind, or `None` if the options leave it and its period or counter alone.
    pub(crate) fn kind(self, old: Kind) -> Result<Option<Kind>, Failure> {
        let name = self.kind.unwrap_or(match old {
            Kind::Totp { .. } => KindName::Totp,
            Kind::Hotp { .. } => KindName::Hotp,
            Kind::Steam => KindName::Steam,
        });
        let kind = match (name, self.period, self.counter) {
            (KindName::Totp, period, None) => {
                Kind::Totp { period: period.or(old.period()).unwrap_or(Params::DEFAULT_PERIOD) }
            }
            (KindName::Hotp, None, counter) => {
                Kind::Hotp { counter: counter.or(old.counter()).unwrap_or(0) }
            }
            (KindName::Steam, None, None) => Kind::Steam,
            (_, Some(_), _) => {
                return Err(Failure::usage(
                    "--period is for TOTP. Leave it out, or add --kind totp",
                ));
            }
            (_, None, _) => {
                return Err(Failure::usage(
                    "--counter is for HOTP. Leave it out, or add --kind hotp",
                ));
            }
        };
        Ok(Some(kind).filter(|kind| *kind != old))
    }
}
