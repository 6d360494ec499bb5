mod animation;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use lcdscope_decoder::display::Screen;
use lcdscope_decoder::{Analysis, Cause, Endpoint, Result, Span, Time};
use lcdscope_reports::text::Pixels;
use lcdscope_reports::{History, json, picture, text};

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
    let view = &arguments.view;
    match (target, kind) {
        _ if arguments.follow => view.follow(&mut analysis)?,
        (Some(target), Some("gif")) => {
            search_all(&mut analysis)?;
            let each = animation::write(&analysis, view.at, view.min_stay.unwrap_or(Time::ms(20)), &target)?;
            view.remark_on_causes(&each.iter().map(|alone| &alone.displays()[0]).collect::<Vec<_>>());
            return Ok(());
        }
        (Some(target), Some("svg")) => target.write(picture::svg_side_by_side(&view.screens(&mut analysis)?))?,
        (Some(target), _) => {
            let png = picture::png_side_by_side(&view.screens(&mut analysis)?);
            target.write(png.map_err(|error| target.failure(error))?)?;
        }
        (None, _) => return view.show(&mut analysis),
    }
    view.remark_on_causes(&displays(&analysis));
    Ok(())
}

fn displays(analysis: &Analysis) -> Vec<&Endpoint> {
    analysis.displays().iter().collect()
}

/// Settles the displays before decoding begins. A bare link is an error.
fn search_all(analysis: &mut Analysis) -> Result<()> {
    analysis.search_on()?;
    output::remark_on_revision(analysis, &mut 0);
    if analysis.screen().is_none() { analysis.screens_at(None).map(drop) } else { Ok(()) }
}

/// What stands above the screen of one of several displays.
fn heading(all: &[&Endpoint], display: usize) -> String {
    if all.len() > 1 { text::heading(display, all[display].setup()) + "\n" } else { String::new() }
}

impl View {
    /// Prints the screens, or their history.
    pub fn show(&self, analysis: &mut Analysis) -> Result<()> {
        if self.history {
            self.history(analysis)?;
            self.remark_on_causes(&displays(analysis));
            return Ok(());
        }
        let screens = self.screens(analysis)?;
        self.remark_on_causes(&displays(analysis));
        // Decoding runs a little past the time that is asked for, so the meant screen is right only at the end.
        output::print(&self.drawn(&displays(analysis), &screens, self.at.is_none()))
    }

    fn screens(&self, analysis: &mut Analysis) -> Result<Vec<Screen>> {
        let screens = analysis.screens_at(self.at)?;
        output::remark_on_revision(analysis, &mut 0);
        Ok(screens)
    }

    fn remark_on_causes(&self, all: &[&Endpoint]) {
        for (index, display) in all.iter().enumerate() {
            let causes = text::causes(&self.causes(display), CAUSES_SHOWN);
            let label = if all.len() > 1 { format!("display {index}: ") } else { String::new() };
            output::remark(&causes.lines().map(|line| format!("{label}{line}\n")).collect::<String>());
        }
    }

    fn pixels(&self) -> Pixels {
        match (self.braille, output::has_true_colour()) {
            (true, _) => Pixels::Braille,
            (false, true) => Pixels::TrueColour,
            (false, false) => Pixels::HalfBlocks,
        }
    }

    /// What went wrong up to the time that is shown.
    fn causes(&self, display: &Endpoint) -> Vec<Cause> {
        let is_by_then = |cause: &Cause| self.at.is_none_or(|at| cause.first.start <= at);
        display.causes().ranked().into_iter().filter(is_by_then).collect()
    }

    fn drawn(&self, all: &[&Endpoint], screens: &[Screen], with_meant: bool) -> String {
        let diagnoses: Vec<_> =
            all.iter().map(|it| (self.causes(it), it.meant_screen().filter(|_| with_meant))).collect();
        let each = all.iter().zip(screens).zip(&diagnoses);
        let each = each
            .map(|((it, screen), (causes, meant))| (it.setup().protocol_id, screen, &causes[..], meant.as_ref()));
        if self.format == Format::Json {
            return json::diagnosed_screens(each);
        }
        let draw = |screen: &Screen| text::screen(screen, self.pixels());
        let mended = |meant: &Screen| format!("With that fault mended, it would show:\n{}", draw(meant));
        each.enumerate()
            .map(|(index, (_, screen, _, meant))| {
                heading(all, index) + &draw(screen) + &meant.map(mended).unwrap_or_default()
            })
            .collect()
    }

    fn history(&self, analysis: &mut Analysis) -> Result<()> {
        search_all(analysis)?;
        let (outcome, all) = (&RefCell::new(Ok(())), displays(analysis));
        let history = |index: usize| {
            let (protocol, heading) = (all[index].setup().protocol_id, heading(&all, index));
            History::new(self.min_stay.unwrap_or(Time::ms(100)), move |span: Span, screen: &Screen| {
                let (start, length) = (span.start.stamp(), span.length());
                *outcome.borrow_mut() = output::try_print(&match self.format {
                    Format::Text => {
                        format!("{heading}{start}, for {length}\n{}\n", text::screen(screen, self.pixels()))
                    }
                    Format::Json => json::history_entry_of(index, protocol, span, screen),
                });
                outcome.borrow().is_ok()
            })
        };
        let mut histories: Vec<_> = (0..all.len()).map(history).collect();
        analysis.run(&mut histories)?;
        for (history, last) in histories.into_iter().zip(analysis.displays().iter().filter_map(Endpoint::screen)) {
            history.finish(analysis.capture().span().end, last);
        }
        output::written(outcome.replace(Ok(())))
    }

    fn follow(&self, analysis: &mut Analysis) -> Result<()> {
        if analysis.screen().is_none() {
            return search_all(analysis);
        }
        let in_place = io::stdout().is_terminal() && self.format == Format::Text;
        let (mut shown, mut last, mut has_more, mut told) = (String::new(), Vec::new(), true, 0);
        while has_more {
            has_more = analysis.step(&mut ())?;
            if output::remark_on_revision(analysis, &mut told) {
                // The remark now stands under the last screen, and the new displays catch up in the next step.
                (shown, last) = (String::new(), Vec::new());
                continue;
            }
            let screens: Vec<Screen> = analysis.displays().iter().filter_map(Endpoint::screen).collect();
            if std::mem::replace(&mut last, screens) == last {
                continue;
            }
            let drawn = self.drawn(&displays(analysis), &last, false);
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
