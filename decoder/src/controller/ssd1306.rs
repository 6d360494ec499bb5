//! The SSD1306 OLED controller: 128 columns by 8 pages, with page, horizontal and vertical addressing.

use nom::bytes::streaming::take;
use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::paged::common::{self, Common};
use super::paged::oled::{self, ALL_ROWS, Oled, Panel};
use super::paged::{Chip, Glass, Kind, Paged, Survey, View};
use super::{Controller, Pairing, Started, Traffic};
use crate::base::words::on_off;
use crate::base::{Evidence, Finding, GenericCommand, I2cSpeed, Look, Result, criteria};
use crate::transport::{ControlByte, Direct, NinthBit};

pub(crate) struct Ssd1306;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("ssd1306-i2c", &ControlByte::at(&[0x3C, 0x3D], I2cSpeed::Fast)).limited_by("ssd1306"),
    Pairing::new("ssd1306-spi", &Direct::SPI).limited_by("ssd1306"),
    Pairing::new("ssd1306-spi3", &NinthBit).limited_by("ssd1306"),
];
criteria! {
    COMMONEST = 2.0, "the commonest chip of its family", "it decides where the traffic cannot";
    OWN_COMMANDS = 5.0, "an SSD1306's commands", "its relatives have no window and no charge pump, but their drivers may send one";
}
const COLUMNS: u8 = 128;
const ALL_COLUMNS: (u8, u8) = (0, COLUMNS - 1);
const ALL_PAGES: (u8, u8) = (0, 7);
const FULL_GLASS: Glass = Glass { width: COLUMNS, height: ALL_ROWS, first_column: 0, look: Look::OLED };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Horizontal,
    Vertical,
    Page,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command {
    Oled(Oled),
    Mode(Mode),
    /// The first and the last.
    Columns(u8, u8),
    Pages(u8, u8),
    ChargePump(bool),
    Scrolling(bool),
}

fn parse(input: &[u8]) -> IResult<&[u8], Command> {
    let (rest, code) = byte(input)?;
    let common = |command| Command::Oled(Oled::Common(command));
    let register = |kind| common::register(code, kind, rest).map(|(rest, command)| (rest, common(command)));
    let scroll = |arguments: usize| {
        take(arguments).map(|_| common(Common::Register(code, "scroll-set-up", code))).parse(rest)
    };
    match code {
        0x20 => byte
            .map(|mode| {
                Command::Mode([Mode::Horizontal, Mode::Vertical, Mode::Page, Mode::Page][usize::from(mode & 3)])
            })
            .parse(rest),
        0x21 => (byte, byte).map(|(first, last)| Command::Columns(first & 0x7F, last & 0x7F)).parse(rest),
        0x22 => (byte, byte).map(|(first, last)| Command::Pages(first & 7, last & 7)).parse(rest),
        0x8D => byte.map(|setting| Command::ChargePump(setting & 4 != 0)).parse(rest),
        0x2E | 0x2F => Ok((rest, Command::Scrolling(code == 0x2F))),
        0x26 | 0x27 => scroll(6),
        0x29 | 0x2A => scroll(5),
        0xA3 => scroll(2),
        0x23 => register("fade"),
        0xAD => register("current-reference"),
        0xD6 => register("zoom"),
        _ => oled::parse.map(Command::Oled).parse(input),
    }
}

#[derive(Clone, Debug)]
struct Registers {
    panel: Panel,
    /// Absent while a late capture has not shown it. A window then implies horizontal addressing.
    mode: Option<Mode>,
    columns: (u8, u8),
    pages: (u8, u8),
    has_charge_pump: bool,
    is_scrolling: bool,
}

impl Registers {
    fn new(glass: Glass, is_late: bool) -> Registers {
        let (panel, mode) = (Panel::new(glass, 0x7F, is_late), Some(Mode::Page).filter(|_| !is_late));
        Registers {
            panel,
            mode,
            columns: ALL_COLUMNS,
            pages: ALL_PAGES,
            has_charge_pump: false,
            is_scrolling: false,
        }
    }
}

/// Steps within a window. Returns whether it went from the last back to the first.
fn step_within(place: &mut u8, (first, last): (u8, u8), count: u8) -> bool {
    let wraps = *place % count == last;
    *place = if wraps { first } else { (*place % count + 1) % count };
    wraps
}

impl Chip for Registers {
    type Command = Command;
    type Description = GenericCommand;

    const ROW_COMMANDS: &[u8] = oled::ROW_COMMANDS;

    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], Command> {
        parse(input)
    }

    fn describe(command: Command) -> GenericCommand {
        let window = |kind, first: u8, last: u8| {
            GenericCommand::new(kind, format!("{kind} {first} to {last}")).with("first", first).with("last", last)
        };
        match command {
            Command::Oled(command) => command.describe(),
            Command::Mode(mode) => GenericCommand::new("addressing", format!("{mode:?} addressing").to_lowercase()),
            Command::Columns(first, last) => window("columns", first, last),
            Command::Pages(first, last) => window("pages", first, last),
            Command::ChargePump(on) => {
                GenericCommand::new("charge-pump", format!("charge pump {}", on_off(on))).with("on", on)
            }
            Command::Scrolling(on) => {
                GenericCommand::new("scroll", format!("scrolling {}", on_off(on))).with("on", on)
            }
        }
    }

    fn apply(&mut self, command: Command) -> Option<Finding> {
        let common = &mut self.panel.registers;
        match command {
            Command::Oled(command) => return self.panel.apply(command, "SSD1306"),
            Command::Mode(mode) => self.mode = Some(mode),
            Command::Columns(first, last) => {
                common.set_column(first);
                (self.columns, self.mode) = ((first, last), self.mode.or(Some(Mode::Horizontal)));
            }
            Command::Pages(first, last) => {
                (common.page, common.is_page_known) = (first, true);
                (self.pages, self.mode) = ((first, last), self.mode.or(Some(Mode::Horizontal)));
            }
            Command::ChargePump(on) => self.has_charge_pump = on,
            Command::Scrolling(on) => {
                self.is_scrolling = on;
                return on.then(|| {
                    Finding::note("scroll", "the chip scrolls by itself from here on; the picture is drawn still")
                });
            }
        }
        None
    }

    /// The column mirror acts as data is written.
    fn cell(&self) -> Option<(u8, u8)> {
        let (page, column) = self.panel.registers.cell()?;
        Some((
            page,
            if self.panel.registers.mirror_columns { column % COLUMNS } else { COLUMNS - 1 - column % COLUMNS },
        ))
    }

    fn step(&mut self) -> Option<Finding> {
        let common::Registers { column, page, marked_column, .. } = &mut self.panel.registers;
        match self.mode.unwrap_or(Mode::Page) {
            Mode::Horizontal => {
                _ = step_within(column, self.columns, COLUMNS) && step_within(page, self.pages, 8);
            }
            Mode::Vertical => _ = step_within(page, self.pages, 8) && step_within(column, self.columns, COLUMNS),
            Mode::Page => drop(step_within(column, (*marked_column, COLUMNS - 1), COLUMNS)),
        }
        let message = "data is written during hardware scrolling, which may corrupt the RAM; send 2E first";
        self.is_scrolling.then(|| Finding::warning("scroll", message))
    }

    fn reset(&mut self) {
        self.panel.reset();
        *self = Registers { panel: self.panel, ..Registers::new(self.panel.glass, false) };
    }

    fn view(&self) -> View {
        View { is_mirrored: false, ..self.panel.view() }
    }

    fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        let mut findings = self.panel.closing_findings(has_data);
        let common = self.panel.registers;
        if common.is_on && common.was_switched_on && !self.has_charge_pump {
            let message = "the display is switched on with the charge pump off, so it stays dark unless the module has \
                another supply; send 8D 14 before AF";
            findings.push(Finding::warning("charge-pump", message));
        }
        findings
    }
}

fn survey(traffic: &Traffic<'_>) -> Survey<Registers> {
    Survey::new(Registers::new(FULL_GLASS, true), traffic, |_, _| true)
}

fn is_window(command: Command) -> bool {
    matches!(command, Command::Columns(..) | Command::Pages(..))
}

/// The height, and whether the COM pins alternate, as they were last set.
fn last_rows(survey: &Survey<Registers>) -> (u8, bool) {
    survey.commands.iter().fold((ALL_ROWS, true), |(rows, alternate), command| match *command {
        Command::Oled(Oled::Rows(rows)) => (rows, alternate),
        Command::Oled(Oled::ComPins { alternate }) => (rows, alternate),
        _ => (rows, alternate),
    })
}

/// Only one width is made for most heights.
fn usual_size(survey: &Survey<Registers>) -> (u8, u8) {
    match last_rows(survey) {
        (48, _) => (64, 48),
        (40, _) => (72, 40),
        (16, _) => (96, 16),
        (32, true) if survey.columns().is_some_and(|(first, last)| first >= 32 && last < 96) => (64, 32),
        (rows, _) => (COLUMNS, rows),
    }
}

impl Controller for Ssd1306 {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let survey = survey(traffic);
        let kind_of = |command| match command {
            Command::Oled(command) => command.kind(),
            Command::ChargePump(_) => Kind::OwnSetUp,
            // To an SH1107, 21 is a whole command, so what follows makes no window.
            Command::Columns(first, last) if first > last => Kind::Unknown,
            Command::Columns(..) | Command::Pages(..) => Kind::Address,
            Command::Mode(_) | Command::Scrolling(_) => Kind::Other,
        };
        let has_own_commands = survey.has(|command| is_window(command) || kind_of(command) == Kind::OwnSetUp);
        survey.evidence(kind_of, oled::FAMILY).check(COMMONEST, true).check(OWN_COMMANDS, has_own_commands)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let survey = survey(traffic);
        let (width, height) = Glass::given(traffic.settings.size, "an SSD1306", (COLUMNS, ALL_ROWS))?
            .unwrap_or_else(|| usual_size(&survey));
        let first_column = if (width, height) == (96, 16) { 0 } else { (COLUMNS - width) / 2 };
        let is_late = survey.is_late(|command| match command {
            Command::Oled(command) => command.proves_a_start(),
            other => matches!(other, Command::ChargePump(_)),
        });
        Ok(Paged::started(Registers::new(Glass { width, height, first_column, ..FULL_GLASS }, is_late), is_late))
    }

    /// An SH1106 is never sent a window and never written in its first columns, and a 64x32 glass neither.
    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        let survey = survey(traffic);
        let is_ssd1306 = survey.has(is_window) || survey.columns().is_some_and(|columns| columns == ALL_COLUMNS);
        !is_ssd1306 || last_rows(&survey) == (32, true) && usual_size(&survey).0 < COLUMNS
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{run, run_steps, sized, steps};
    use super::*;

    const SET_UP: &str = "AE A8 3F DA 12 8D 14 A1 C8 AF";

    #[test]
    fn each_mode_steps_within_its_window() {
        let lit = |rest: &str| run(&Ssd1306, &format!("{SET_UP} {rest}")).lit().1;
        assert_eq!(lit("20 00 21 05 06 22 01 02 +01 +00 +00 +01 +00"), [(6, 16)]);
        assert_eq!(lit("20 01 21 05 06 22 01 02 +00 +01 +01"), [(6, 8), (5, 16)]);
        assert_eq!(lit("B2 17 0E +00 +00 +01"), [(126, 16)]);
    }

    #[test]
    fn the_reset_values_turn_the_picture_and_the_column_mirror_acts_on_later_data_only() {
        assert_eq!(run(&Ssd1306, "8D 14 AF +01").lit().1, [(127, 63)]);
        assert_eq!(run(&Ssd1306, "8D 14 AF +01 A1 C8 +01").lit().1, [(1, 0), (127, 0)]);
    }

    #[test]
    fn the_size_follows_from_the_rows_and_the_columns() {
        let size = |text: &str| run(&Ssd1306, text).lit().0;
        assert_eq!(
            [size("A8 27 B0 +00"), size("A8 1F DA 02 B0 12 00 +00"), size("A8 1F DA 12 B0 12 00 +00")],
            [(72, 40), (128, 32), (64, 32)]
        );
        assert_eq!(run(&Ssd1306, "A8 2F A1 C8 AF B0 12 00 +01").lit().1, [(0, 0)]);
    }

    #[test]
    fn a_late_capture_drops_data_until_it_has_an_address() {
        let outcome = run(&Ssd1306, "+FF +FF 21 7F 7F 22 00 07 +01 +01");
        assert_eq!((outcome.is_late, outcome.lit().1, outcome.faults()), (true, vec![(127, 0), (127, 8)], vec![]));
    }

    #[test]
    fn each_mistake_has_its_warning() {
        let faults = |text: &str| run(&Ssd1306, text).faults();
        assert_eq!(faults(&format!("{SET_UP} +01")), [""; 0]);
        assert_eq!(faults("8D 14 +01"), ["warning dark"]);
        assert_eq!(faults("A8 3F AF +01"), ["warning charge-pump"]);
        for (rest, kind) in [("DA 02", "com-pins"), ("A0 +01", "mirror"), ("A5", "all-on"), ("2F +01", "scroll")] {
            assert_eq!(faults(&format!("{SET_UP} {rest}")), [format!("warning {kind}")]);
        }
        assert_eq!(run_steps(&Ssd1306, &steps(SET_UP), &sized("64x48")).faults(), ["warning rows"]);
    }
}
