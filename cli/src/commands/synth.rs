use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Error, ProtocolId, Result, format_si, parse_rate, printable};
use lcdscope_harness::export::Losses;
use lcdscope_harness::script::{Script, Unmet};
use lcdscope_reports::text::{self, Pixels};

use crate::args::protocol;
use crate::output::{self, Target};

/// Turn a script into a capture file
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  lcdscope synth hallo.lcd --protocol stx-uart -o hallo.sr")]
pub struct Synth {
    /// The script, or - for standard input
    script: PathBuf,
    /// The capture to write: .sr, .csv or .vcd; - or csv:- for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// An adapter or a UC1601 bus [default: the script's, or stx-pulse]
    #[arg(short, long, ignore_case = true, hide_possible_values = true, value_parser = protocol())]
    protocol: Option<ProtocolId>,
    /// Move each edge to a sample of this rate [default: exact times, or for .sr 1MHz or 8MHz]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    samplerate: Option<f64>,
}

pub fn run(arguments: &Synth) -> Result<Verdict> {
    let target = Target::for_capture(&arguments.output, [arguments.script.as_path()])?;
    let format = target.capture_format()?;
    let script = if arguments.script == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin()
            .read_to_end(&mut bytes)
            .map_err(|error| Error::reading(error).in_file("standard input"))?;
        Script::parse("standard input", &lcdscope_decoder::decode_text(&bytes))?
    } else {
        Script::open(&arguments.script)?
    };
    let protocol = arguments.protocol.or(script.protocol_id()).unwrap_or(ProtocolId::STX_PULSE);
    let (losses, unmet) =
        target.write_with(|file| script.write_capture_for(protocol, format, arguments.samplerate, file))?;
    warn_of(losses);
    Ok(report_unmet(&arguments.script, &unmet))
}

fn warn_of(losses: Losses) {
    if let (1.., Some(shortest)) = (losses.pulses, losses.shortest) {
        let rate = format_si(2.0 / shortest.seconds(), "Hz").replace(' ', "");
        output::remark(&format!(
            "warning: the sample rate is too low and loses {} of the pulses, so the capture will not decode as the \
             script means\n  Edges come {shortest} apart. Give at least --samplerate {rate}.\n",
            losses.pulses
        ));
    }
}

pub fn report_unmet(script: &Path, unmet: &[Unmet]) -> Verdict {
    for Unmet { line, difference, seen, .. } in unmet {
        let place = format!("{}: line {line}: {difference}", script.display());
        output::remark(&format!(
            "{}: {}\n{}",
            text::verdict(Verdict::Fail),
            printable(&place),
            text::screen(seen, Pixels::Braille)
        ));
    }
    if unmet.is_empty() { Verdict::Pass } else { Verdict::Fail }
}
