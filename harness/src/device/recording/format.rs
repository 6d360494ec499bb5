//! The lines of a recording. All times are whole picoseconds. docs/bench.md describes the format.

use lcdscope_decoder::{Edge, Error, ErrorKind, Level, Result, Span, Time};
use serde::{Deserialize, Serialize};

use crate::Trace;

pub(super) const FORMAT: &str = "lcdscope-recording";
pub(super) const VERSION: u32 = 1;

/// What the first line has in every version.
#[derive(Deserialize)]
pub(super) struct Signature {
    pub(super) format: String,
    pub(super) version: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub(super) format: String,
    pub(super) version: u32,
    pub(super) device: String,
    pub(super) observes_pins: bool,
    pub(super) resolution_ps: i64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Call {
    Restart { reply: Reply },
    Play { toggles_ps: Vec<i64>, length_ps: i64, reply: Reply },
    Finish {},
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reply {
    Nothing,
    Trace {
        channels: Vec<String>,
        samplerate_hz: Option<f64>,
        start_ps: i64,
        end_ps: i64,
        /// Time, channel and level.
        edges: Vec<(i64, u32, u8)>,
        contrast: Option<u8>,
    },
    Error {
        cause: String,
        remedy: String,
        inconclusive: bool,
    },
}

impl Reply {
    pub(super) fn of(outcome: Result<Option<&Trace>, &Error>) -> Reply {
        let edge = |edge: &Edge| (edge.time.picos(), edge.channel, u8::from(edge.level == Level::High));
        match outcome {
            Ok(None) => Reply::Nothing,
            Ok(Some(trace)) => Reply::Trace {
                channels: trace.channels.clone(),
                samplerate_hz: trace.samplerate,
                start_ps: trace.span.start.picos(),
                end_ps: trace.span.end.picos(),
                edges: trace.edges.iter().map(edge).collect(),
                contrast: trace.contrast,
            },
            Err(error) => Reply::Error {
                cause: error.cause().to_owned(),
                remedy: error.remedy().to_owned(),
                inconclusive: error.kind() == ErrorKind::Inconclusive,
            },
        }
    }

    /// What the device answered, or `None` if no device could have.
    pub(super) fn outcome(self) -> Option<Result<Option<Trace>>> {
        match self {
            Reply::Nothing => Some(Ok(None)),
            Reply::Trace { channels, samplerate_hz: samplerate, start_ps, end_ps, edges, contrast } => {
                let edge =
                    |(time, channel, level)| (level <= 1).then(|| Edge::new(Time::ps(time), channel, level == 1));
                let edges = edges.into_iter().map(edge).collect::<Option<_>>()?;
                let span = Span::new(Time::ps(start_ps), Time::ps(end_ps));
                let trace = Trace { channels, samplerate, span, edges, contrast };
                let sound = samplerate.is_none_or(|rate| (1.0..=1e12).contains(&rate)) && trace.capture().is_ok();
                sound.then_some(Ok(Some(trace)))
            }
            Reply::Error { cause, remedy, inconclusive } => {
                let kind = if inconclusive { ErrorKind::Inconclusive } else { ErrorKind::Unusable };
                Some(Err(Error::new(cause, remedy).of_kind(kind)))
            }
        }
    }
}
