use std::io::{self, BufWriter, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Analysis, Cause, Options, Result, Span, Time};
use lcdscope_reports::picture::{self, Animation};
use lcdscope_reports::text::Pixels;
use lcdscope_reports::{History, json, text};

use crate::args::{Format, Input, duration};
use crate::output::{self, Target};

const CAUSES_SHOWN: usize = 6;

/// Show what is on the display
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  lcdscope screen capture.sr --history
  lcdscope screen capture.sr --at 3.5s --size 20x4 -o screen.png
  sigrok-cli -d fx2lafw -c samplerate=1M --continuous -O binary | lcdscope screen - --samplerate 1MHz --follow")]
pub struct Show {
    #[command(flatten)]
    view: View,
    /// Redraw as raw samples come in on standard input
    #[arg(long, conflicts_with_all = ["at", "output", "history"])]
    follow: bool,
    /// Write a picture: .png or .svg, or .gif for the screen over time (up to --at); - or svg:- for standard output
    #[arg(short, long, value_name = "FILE", conflicts_with = "history")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// Which screens to print, and how.
#[derive(Debug, Args)]
pub struct View {
    /// At this time on the capture's axis [default: the end]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<Time>,
    /// Show each screen that stood for a while, with its time
    #[arg(long, conflicts_with = "at")]
    history: bool,
    /// How long a screen must stand to be in the history [default: 100ms] or a GIF [default: 20ms]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    min_stay: Option<Time>,
    /// Draw one-bit pixels in braille, which is half as wide
    #[arg(long)]
    braille: bool,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(arguments: &Show) -> Result<()> {
    let target = arguments.output.as_ref().map(|path| Target::new(path, arguments.input.files())).transpose()?;
    let kind = target.as_ref().map(|target| target.kind(&["png", "svg", "gif"])).transpose()?;
    let mut options = arguments.input.options()?;
    options.needs_display = true;
    let mut analysis = arguments.input.analyse(&options, arguments.follow)?;
    let (view, has_display) = (&arguments.view, analysis.screen().is_some());
    match (target, kind) {
        _ if arguments.follow && has_display => view.follow(&mut analysis)?,
        (Some(target), Some("gif")) if has_display => view.animate(&mut analysis, &options, &target)?,
        (Some(target), Some("svg")) => target.write(picture::svg(&analysis.screen_at(view.at)?))?,
        (Some(target), _) => {
            target.write(picture::png(&analysis.screen_at(view.at)?).map_err(|error| target.failure(error))?)?;
        }
        (None, _) => return view.show(&mut analysis),
    }
    view.remark_on_causes(&analysis);
    Ok(())
}

/// Runs to the end, and has `show` called with each screen that stood for `least`, until it fails.
fn each_standing(
    analysis: &mut Analysis,
    least: Time,
    mut show: impl FnMut(Span, &Screen) -> io::Result<()>,
) -> Result<io::Result<()>> {
    let mut outcome = Ok(());
    let mut history = History::new(least, |span: Span, screen: &Screen| {
        outcome = show(span, screen);
        outcome.is_ok()
    });
    analysis.run(&mut history)?;
    if let Some(last) = analysis.screen() {
        history.finish(analysis.capture().span().end, last);
    }
    Ok(outcome)
}

impl View {
    /// Prints the screen, or its history.
    pub fn show(&self, analysis: &mut Analysis) -> Result<()> {
        if !self.history || analysis.screen().is_none() {
            return self.show_one(analysis);
        }
        self.history(analysis).map(|()| self.remark_on_causes(analysis))
    }

    fn remark_on_causes(&self, analysis: &Analysis) {
        output::remark(&text::causes(&self.causes(analysis), CAUSES_SHOWN));
    }

    fn pixels(&self) -> Pixels {
        match (self.braille, output::has_true_colour()) {
            (true, _) => Pixels::Braille,
            (false, true) => Pixels::TrueColour,
            (false, false) => Pixels::HalfBlocks,
        }
    }

    /// What went wrong up to the time that is shown.
    fn causes(&self, analysis: &Analysis) -> Vec<Cause> {
        analysis
            .causes()
            .ranked()
            .into_iter()
            .filter(|cause| self.at.is_none_or(|at| cause.first.start <= at))
            .collect()
    }

    fn show_one(&self, analysis: &mut Analysis) -> Result<()> {
        let screen = analysis.screen_at(self.at)?;
        // Decoding runs a little past the time that is asked for, so the meant screen is right only at the end.
        let meant = analysis.meant_screen().filter(|_| self.at.is_none());
        self.remark_on_causes(analysis);
        if self.format == Format::Json {
            return output::print(&json::diagnosed_screen(
                analysis.setup().protocol_id,
                &screen,
                &self.causes(analysis),
                meant.as_ref(),
            ));
        }
        let meant = meant.map(|meant| {
            format!("With that fault mended, it would show:\n{}", text::screen(&meant, self.pixels()))
        });
        output::print(&(text::screen(&screen, self.pixels()) + &meant.unwrap_or_default()))
    }

    fn drawn(&self, analysis: &Analysis, screen: &Screen) -> String {
        match self.format {
            Format::Text => text::screen(screen, self.pixels()),
            Format::Json => {
                json::diagnosed_screen(analysis.setup().protocol_id, screen, &self.causes(analysis), None)
            }
        }
    }

    fn history(&self, analysis: &mut Analysis) -> Result<()> {
        let protocol = analysis.setup().protocol_id;
        let show = |span: Span, screen: &Screen| {
            output::try_print(&match self.format {
                Format::Text => format!(
                    "{}, for {}\n{}\n",
                    span.start.stamp(),
                    span.length(),
                    text::screen(screen, self.pixels())
                ),
                Format::Json => json::history_entry(protocol, span, screen),
            })
        };
        output::written(each_standing(analysis, self.min_stay.unwrap_or(Time::ms(100)), show)?)
    }

    fn animate(&self, analysis: &mut Analysis, options: &Options, target: &Target) -> Result<()> {
        // A colour picture grows as it is drawn, and a GIF's size comes first.
        let last = match analysis.screen() {
            Some(Screen::Colour(_)) => Some(Analysis::new(analysis.capture().reopen()?, options)?.screen_at(None)?),
            _ => None,
        };
        target.write_with(|file| {
            let (mut animation, until) = (Animation::new(BufWriter::new(file)), self.at.unwrap_or(Time::MAX));
            if let Some(Screen::Colour(last)) = last {
                animation = animation.framed_like(last);
            }
            let mut is_first = true;
            let show = |span: Span, screen: &Screen| {
                if std::mem::take(&mut is_first) || span.start <= until {
                    animation.push(span.start, screen)
                } else {
                    Ok(())
                }
            };
            let outcome = each_standing(analysis, self.min_stay.unwrap_or(Time::ms(20)), show)?;
            outcome
                .and_then(|()| animation.finish(analysis.capture().span().end.min(until)))
                .map_err(|error| target.failure(error))
        })
    }

    fn follow(&self, analysis: &mut Analysis) -> Result<()> {
        let in_place = io::stdout().is_terminal() && self.format == Format::Text;
        let (mut shown, mut last, mut has_more) = (String::new(), None, true);
        while has_more {
            has_more = analysis.step(&mut ())?;
            let Some(screen) = analysis.screen().filter(|screen| last.as_ref() != Some(screen)) else { continue };
            let drawn = self.drawn(analysis, last.insert(screen));
            if drawn == shown {
                continue;
            }
            let lines = std::mem::replace(&mut shown, drawn).lines().count();
            let erase = if in_place && lines > 0 { format!("\x1b[{lines}F\x1b[J") } else { String::new() };
            if let Err(error) = io::Write::write_all(&mut io::stdout(), (erase + &shown).as_bytes()) {
                return output::written(Err(error));
            }
        }
        Ok(())
    }
}
