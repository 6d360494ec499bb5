//! Scripts: a command per line, with `#` comments. The manual's page on scripts lists the commands.
//!
//! ```
//! use lcdscope_decoder::Protocol;
//! use lcdscope_harness::script::{Player, Script};
//! use lcdscope_harness::{DeviceOptions, device};
//!
//! let script = Script::parse("greeting", "print \"Hallo\\n\\rWelt\"\nexpect \"Hallo\" \"Welt\"")?;
//! let options = DeviceOptions::new(Protocol::StxPulse);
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
mod transcript;
mod words;

use std::fmt;
use std::path::Path;

use lcdscope_decoder::{Protocol, Result};
pub use player::{Player, Unmet};
pub(crate) use step::{Expectation, Setting, Step};
pub(crate) use stimulus::Stimulus;
pub use transcript::Transcript;

use crate::{DeviceOptions, Trace};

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
    pub fn protocol(&self) -> Option<Protocol> {
        self.steps
            .iter()
            .find_map(|(_, step)| if let Step::Protocol(protocol) = step { Some(*protocol) } else { None })
    }

    /// What a sender's pins would do, and the `expect` lines that the reference model does not meet.
    pub fn synthesize(&self, protocol: Protocol) -> Result<(Trace, Vec<Unmet>)> {
        if !protocol.is_adapter() {
            return Ok((drawing::draw(self, protocol)?, Vec::new()));
        }
        let mut wire = player::BareWire;
        let mut player = Player::new(&mut wire, &DeviceOptions::new(protocol))?;
        let unmet = player.play(self)?;
        Ok((player.trace()?.clone(), unmet))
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
