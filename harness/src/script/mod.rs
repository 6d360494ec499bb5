//! Scripts: a command per line, with `#` comments. The manual's page on scripts lists the commands.
//!
//! ```
//! use lcdscope_decoder::ProtocolId;
//! use lcdscope_harness::script::{Player, Script};
//! use lcdscope_harness::{DeviceOptions, device};
//!
//! let script = Script::parse("greeting", "print \"Hallo\\n\\rWelt\"\nexpect \"Hallo\" \"Welt\"")?;
//! let options = DeviceOptions::for_protocol(ProtocolId::STX_PULSE);
//! let mut adapter = device::open("emu", &options)?;
//! let mut player = Player::new(adapter.as_mut(), &options)?;
//! assert!(player.play(&script)?.is_empty());
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod drawing;
mod parse;
mod player;
mod step;
mod stimulus;
mod synthesis;
mod transcript;
mod words;

use std::fmt;
use std::io::{Seek, Write};
use std::path::Path;

use lcdscope_decoder::{Format, ProtocolId, Result, Time};
pub use player::{Player, Unmet};
pub(crate) use step::{Expectation, Setting, Step};
pub(crate) use stimulus::Stimulus;
pub use transcript::Transcript;

use crate::Trace;
use crate::export::{self, Losses, Signals};
use crate::trace::TraceBuilder;
use stimulus::{MOST_EDGES, too_long};
use synthesis::Synthesis;

/// A parsed script.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    name: String,
    /// Each with its line.
    steps: Vec<(u64, Step)>,
}

impl Script {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Script> {
        Script::parse(&path.as_ref().display().to_string(), &lcdscope_decoder::read_text(&path)?)
    }

    /// Parses a script. `name` stands in messages.
    pub fn parse(name: &str, text: &str) -> Result<Script> {
        Script::parse_from(name, 1, text)
    }

    /// Parses a part of a script that begins at line `first`.
    pub fn parse_from(name: &str, first: u64, text: &str) -> Result<Script> {
        let (text, mut steps) = (text.trim_start_matches('\u{feff}').replace("\r\n", "\n"), Vec::new());
        for (line, text) in (first..).zip(text.split(['\n', '\r'])) {
            let parsed = parse::line(text).map_err(|error| error.at_line(line).in_file(name))?;
            steps.extend(parsed.map(|step| (line, step)));
        }
        Ok(Script { name: name.to_owned(), steps })
    }

    /// Clears, and prints some text that may hold a script's escapes.
    pub fn from_text(text: &str) -> Result<Script> {
        let quoted = text.replace("\\\"", "\"").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
        let print = parse::line(&format!("print \"{quoted}\"")).map_err(|error| error.in_file("the text"))?;
        Ok(Script::of("the text", [Step::Init].into_iter().chain(print)))
    }

    /// Shows a line of plain text as a terminal would: on a fresh row unless it is the `first`, cut to 16 columns,
    /// and with `?` for what the adapters cannot show.
    pub fn from_line(line: &str, first: bool) -> Script {
        let code = |character: char| match character {
            '\t' => b' ',
            ' '..='~' => character as u8,
            _ => b'?',
        };
        let text = Step::Print(line.trim_end().chars().take(16).map(code).collect());
        Script::of("the text", [if first { Step::Init } else { Step::Print(b"\r\n".to_vec()) }, text])
    }

    pub(crate) fn of(name: &str, steps: impl IntoIterator<Item = Step>) -> Script {
        Script { name: name.to_owned(), steps: (1..).zip(steps).collect() }
    }

    pub(crate) fn into_steps(self) -> Vec<Step> {
        self.steps.into_iter().map(|(_, step)| step).collect()
    }

    /// Whether it has no command at all.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The protocol that its `protocol` line names.
    pub fn protocol_id(&self) -> Option<ProtocolId> {
        self.steps
            .iter()
            .find_map(|(_, step)| if let Step::Protocol(protocol) = step { Some(*protocol) } else { None })
    }

    /// What a sender's pins would do, and the `expect` lines that the reference model does not meet.
    pub fn synthesize_for(&self, protocol: ProtocolId) -> Result<(Trace, Vec<Unmet>)> {
        let mut synthesis = Synthesis::new(self, protocol)?;
        let (channels, mut trace) = (synthesis.channels().to_vec(), None);
        // A wire is high at first, even if it falls at once. A bus gives its levels at time zero.
        let mut initial = 1;
        let length = synthesis.play(&mut |time, levels| {
            if time == Time::ZERO && !protocol.is_adapter() {
                initial = levels as u32;
                return Ok(());
            }
            let trace = trace.get_or_insert_with(|| TraceBuilder::new(channels.clone(), None, initial));
            trace.set(time, levels as u32);
            if trace.edges() > MOST_EDGES { Err(too_long().in_file(&self.name)) } else { Ok(()) }
        })?;
        Ok((trace.unwrap_or_else(|| TraceBuilder::new(channels, None, initial)).finish(length), synthesis.unmet))
    }

    /// Writes what [`synthesize_for`](Script::synthesize_for) gives as [`export::write`] would, without holding it in memory.
    pub fn write_capture_for(
        &self,
        protocol: ProtocolId,
        format: Format,
        samplerate: Option<f64>,
        out: impl Write + Seek,
    ) -> Result<(Losses, Vec<Unmet>)> {
        let mut synthesis = Synthesis::new(self, protocol)?;
        export::write_signals(&mut synthesis, format, samplerate, out).map(|losses| (losses, synthesis.unmet))
    }

    /// Runs something on each step, and names the line in its errors.
    fn each_step(&self, mut run: impl FnMut(u64, &Step) -> Result<()>) -> Result<()> {
        self.steps
            .iter()
            .try_for_each(|(line, step)| run(*line, step).map_err(|error| error.at_line(*line).in_file(&self.name)))
    }
}

/// As text that parses to the same commands.
impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|(_, step)| writeln!(f, "{step}"))
    }
}
