use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use lcdscope_decoder::Result;

use super::Arguments;
use crate::output::{self, Target};

/// Print a shell's completions
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  lcdscope completions bash > ~/.local/share/bash-completion/completions/lcdscope"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

/// Write the man pages into a folder
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  lcdscope man ~/.local/share/man/man1")]
pub struct Man {
    /// An existing folder
    folder: PathBuf,
}

pub fn completions(arguments: &Completions) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "lcdscope", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

pub fn man(arguments: &Man) -> Result<()> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    for command in program.get_subcommands().chain([&program]) {
        let page = clap_mangen::Man::new(command.clone());
        let target = Target::new(&arguments.folder.join(page.get_filename()), [])?;
        target.write_with(|file| page.render(file).map_err(|error| target.failure(error)))?;
    }
    Ok(())
}
