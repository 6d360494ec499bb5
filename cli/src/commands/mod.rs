//! One module per command: its arguments, and the calls into the libraries.

pub mod capture;
pub mod check;
pub mod compare;
pub mod decode;
pub mod devices;
pub mod info;
pub mod limits;
pub mod manual;
pub mod plot;
pub mod report;
pub mod run;
pub mod screen;
pub mod send;
pub mod sweep;
pub mod synth;
pub mod test;

use clap::{Parser, Subcommand};

use crate::args::in_any_case;

/// Protocol decoder and test harness for small displays: text and graphic LCDs, OLEDs, colour TFTs, LED digits
/// and matrices, and R. Seelig's single-wire adapters.
#[derive(Debug, Parser)]
#[command(
    name = "lcdscope",
    version,
    max_term_width = 110,
    mut_subcommands(in_any_case),
    after_help = "\
Example:
  lcdscope screen capture.sr

Exit status: 0 fine, 1 a violation or mismatch, 2 unusable input or usage, 3 inconclusive."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    Info(info::Info),
    Decode(decode::Decode),
    Screen(screen::Show),
    Check(check::Judge),
    Compare(compare::Compare),
    Plot(plot::Plot),
    Report(report::Report),
    Limits(limits::Limits),
    Synth(synth::Synth),
    Send(send::Send),
    Test(test::Test),
    Sweep(sweep::Sweep),
    Run(run::Run),
    Capture(capture::Record),
    Devices(devices::Devices),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    /// Whether slow equipment makes its result "inconclusive". For the others it makes the input unusable.
    pub fn judges(&self) -> bool {
        !matches!(
            self,
            Command::Decode(_) | Command::Screen(_) | Command::Run(_) | Command::Plot(_) | Command::Report(_)
        )
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_an_example_that_parses() {
        for command in Arguments::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<&str> =
                help.lines().filter_map(|line| line.find("lcdscope ").map(|at| &line[at..])).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words = example.split_whitespace().take_while(|word| *word != ">");
                assert_eq!(
                    Arguments::try_parse_from(words).err().map(|error| error.to_string()),
                    None,
                    "{example}"
                );
            }
        }
    }
}
