//! The `lcdscope` program: arguments and wiring only.

mod args;
mod commands;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;
use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{ErrorKind, Result};
use lcdscope_reports::text;

use commands::{Arguments, Command};

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let judges = command.judges();
    let outcome = run(command);
    progress::clear();
    ExitCode::from(match outcome {
        Ok(Verdict::Fail) => 1,
        Ok(Verdict::Inconclusive) => 3,
        Ok(_) => 0,
        Err(error) if judges && error.kind() == ErrorKind::Inconclusive => {
            output::remark(&format!("inconclusive: {}\n", text::error(&error)));
            3
        }
        Err(error) => {
            output::remark(&format!("error: {}\n", text::error(&error)));
            2
        }
    })
}

fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Check(arguments) => return commands::check::run(&arguments),
        Command::Compare(arguments) => return commands::compare::run(&arguments),
        Command::Synth(arguments) => return commands::synth::run(&arguments),
        Command::Send(arguments) => return commands::send::run(&arguments),
        Command::Test(arguments) => return commands::test::run(&arguments),
        Command::Sweep(arguments) => return commands::sweep::run(&arguments),
        Command::Run(arguments) => return commands::run::run(&arguments),
        Command::Capture(arguments) => commands::capture::run(&arguments),
        Command::Devices(arguments) => commands::devices::run(&arguments),
        Command::Info(arguments) => commands::info::run(&arguments),
        Command::Decode(arguments) => commands::decode::run(&arguments),
        Command::Screen(arguments) => commands::screen::run(&arguments),
        Command::Plot(arguments) => commands::plot::run(&arguments),
        Command::Report(arguments) => commands::report::run(&arguments),
        Command::Limits(arguments) => commands::limits::run(&arguments),
        Command::Completions(arguments) => commands::manual::completions(&arguments),
        Command::Man(arguments) => commands::manual::man(&arguments),
    }
    .map(|()| Verdict::Pass)
}
