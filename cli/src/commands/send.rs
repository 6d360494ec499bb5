use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use clap::Args;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Error, Result};
use lcdscope_harness::script::{Player, Script, Unmet};
use lcdscope_harness::{Device, Trace, export};
use lcdscope_reports::text::Pixels;
use lcdscope_reports::{json, text};

use super::synth::report_unmet;
use crate::args::{Bench, Format, crash_behind, report_crash};
use crate::output::{self, Target};

const STDIN: &str = "standard input";
/// A longer line is taken in pieces.
const LONGEST_LINE: u64 = 1 << 20;

/// Play a script or some text to a device, and show the screen
#[derive(Debug, Args)]
#[command(
    after_help = "Standard input is played line by line: as a script if its first line is a command, and else as text.

Examples:
  lcdscope send hallo.lcd --device emu -o wire-and-bus.sr
  lcdscope send --text Hallo --device emu:firmware.ihx
  tail -f log | lcdscope send - --device serial:/dev/ttyUSB0"
)]
pub struct Send {
    /// The script, or - for standard input
    #[arg(required_unless_present = "text")]
    script: Option<PathBuf>,
    /// Clear, and print this text, with a script's escapes
    #[arg(short, long, conflicts_with = "script", allow_hyphen_values = true)]
    text: Option<String>,
    /// Take standard input as text, whatever its first line
    #[arg(long)]
    plain: bool,
    /// Save what the pins did: .sr, .csv or .vcd; - or csv:- for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the screen
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    bench: Bench,
}

pub fn run(arguments: &Send) -> Result<Verdict> {
    let source = arguments.script.as_deref().unwrap_or(Path::new("--text"));
    let target = arguments.output.as_ref().map(|path| Target::for_capture(path, [source, arguments.bench.file()]));
    let target = target.transpose()?;
    let format = target.as_ref().map(Target::capture_format).transpose()?;
    let mut stream = (source == Path::new("-")).then(|| Stream::new(arguments.plain));
    let first = match (&mut stream, &arguments.text) {
        (Some(stream), _) => stream.next(&AtomicBool::new(false))?,
        (None, Some(text)) => Some(Script::from_text(text)?),
        (None, None) => Some(Script::open(source)?),
    };
    let first = first.map_or_else(|| Script::parse(STDIN, ""), Ok)?;
    let save = |trace: &Trace| match target.as_ref().zip(format) {
        Some((target, format)) => {
            target.write_with(|file| export::write(trace, format, arguments.bench.samplerate, file))
        }
        None => Ok(()),
    };
    // What the pins did until a crash is worth keeping.
    let crashed = |error: Error, earlier: Option<Trace>, device: &dyn Device| {
        let crash = crash_behind(error, device)?;
        match earlier {
            Some(mut trace) => trace.append(&crash.trace).and_then(|()| save(&trace))?,
            None => save(&crash.trace)?,
        }
        Ok(report_crash(&crash))
    };
    arguments.bench.with_device(first.protocol_id(), &[source], |device, options| {
        let mut player = match Player::new(device, options) {
            Ok(player) => player,
            Err(error) => return crashed(error, None, device),
        };
        let mut play_all = || {
            let mut unmet: Vec<Unmet> = player.play(&first)?;
            while let Some(script) = stream.as_mut().map(|stream| stream.next(&options.stop)).transpose()?.flatten()
            {
                unmet.extend(player.play(&script)?);
            }
            Ok(unmet)
        };
        let unmet = match play_all() {
            Ok(unmet) => unmet,
            Err(error) => {
                let earlier = player.trace().ok().cloned();
                return crashed(error, earlier, device);
            }
        };
        if target.is_some() {
            save(player.trace()?)?;
        }
        if !player.is_watching() {
            output::remark("note: the display is not watched, so this is the screen that the model predicts\n");
        }
        output::print(&match arguments.format {
            Format::Text => text::screen(&player.screen()?, Pixels::Braille),
            Format::Json => json::screen_for(options.protocol_id(), &player.screen()?),
        })?;
        Ok(report_unmet(source, &unmet))
    })
}

/// Standard input as a series of one-line scripts. A thread reads it, so that Ctrl-C need not wait for a line.
struct Stream {
    lines: Receiver<std::io::Result<Vec<u8>>>,
    count: u64,
    /// Unknown until the first line that is neither blank nor a comment.
    is_text: Option<bool>,
    has_shown_text: bool,
}

impl Stream {
    fn new(is_text: bool) -> Stream {
        let (sender, lines) = sync_channel(16);
        std::thread::spawn(move || {
            let mut text = match lcdscope_decoder::as_utf8(BufReader::new(std::io::stdin())) {
                Ok(text) => BufReader::new(text),
                Err(error) => return drop(sender.send(Err(error))),
            };
            loop {
                let mut line = Vec::new();
                let read = text.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line);
                if matches!(read, Ok(0)) || sender.send(read.map(|_| line)).is_err() {
                    break;
                }
            }
        });
        Stream { lines, count: 0, is_text: is_text.then_some(true), has_shown_text: false }
    }

    fn next(&mut self, stop: &AtomicBool) -> Result<Option<Script>> {
        while !stop.load(Ordering::Relaxed) {
            let bytes = match self.lines.recv_timeout(Duration::from_millis(50)) {
                Ok(read) => read.map_err(|error| Error::reading(error).in_file(STDIN))?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            self.count += 1;
            let line = String::from_utf8_lossy(&bytes);
            let parsed = Script::parse_from(STDIN, self.count, &line);
            if self.is_text != Some(true) && parsed.as_ref().is_ok_and(Script::is_empty) {
                continue;
            }
            if self.is_text.is_none() && parsed.is_err() {
                output::remark("note: the first line is no command, so standard input is shown as text\n");
            }
            if *self.is_text.get_or_insert(parsed.is_err()) {
                return Ok(Some(Script::from_line(&line, !std::mem::replace(&mut self.has_shown_text, true))));
            }
            return parsed.map(Some);
        }
        Ok(None)
    }
}
