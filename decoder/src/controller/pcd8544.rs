//! The PCD8544 of the Nokia 5110 module: 84 columns by 6 pages, and two sets of commands.

use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::paged::{Chip, Glass, Kind, Paged, Survey, View, common};
use super::{Controller, Pairing, Started, Traffic};
use crate::base::words::on_off;
use crate::base::{Evidence, Finding, GenericCommand, Look, Result, criteria};
use crate::transport::Direct;

pub(crate) struct Pcd8544;

criteria! {
    OWN_COMMANDS = 8.0, "only a PCD8544's commands", "most codes are unknown to it";
    UNKNOWN_WITHOUT_BIAS = -12.0, "it lacks a code, and its bias is never set", "it has no arguments that a cut could leave over";
}
const COLUMNS: u8 = 84;
const PAGES: u8 = 6;
/// Greenish glass on a red board.
const LOOK: Look = Look { off: 0xA9BFA3, glass: 0xB3C9AD, board: 0xA32222, ..Look::LCD };
const FULL_GLASS: Glass = Glass { width: COLUMNS, height: 8 * PAGES, first_column: 0, look: LOOK };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Showing {
    Blank,
    AllOn,
    Normal,
    Inverse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command {
    Function { power_down: bool, vertical: bool, extended: bool },
    Display(Showing),
    Page(u8),
    Column(u8),
    Temperature(u8),
    Bias(u8),
    Contrast(u8),
    Nop,
    Unknown(u8),
}

/// Every command is one byte, whose meaning depends on whether the `extended` set is in force.
fn parse(extended: bool, input: &[u8]) -> IResult<&[u8], Command> {
    byte.map(|code| match (code, extended) {
        (0x00, _) => Command::Nop,
        (0x20..=0x27, _) => {
            Command::Function { power_down: code & 4 != 0, vertical: code & 2 != 0, extended: code & 1 != 0 }
        }
        (0x08, false) => Command::Display(Showing::Blank),
        (0x09, false) => Command::Display(Showing::AllOn),
        (0x0C, false) => Command::Display(Showing::Normal),
        (0x0D, false) => Command::Display(Showing::Inverse),
        (0x40..=0x45, false) => Command::Page(code & 7),
        (0x80..=0xD3, false) => Command::Column(code & 0x7F),
        (0x04..=0x07, true) => Command::Temperature(code & 3),
        (0x10..=0x17, true) => Command::Bias(code & 7),
        (0x80.., true) => Command::Contrast(code & 0x7F),
        _ => Command::Unknown(code),
    })
    .parse(input)
}

#[derive(Clone, Debug)]
struct Registers {
    glass: Glass,
    /// Each is absent while a late capture has not set it.
    page: Option<u8>,
    column: Option<u8>,
    contrast: Option<u8>,
    power_down: bool,
    vertical: bool,
    extended: bool,
    showing: Showing,
    has_been_on: bool,
}

impl Registers {
    fn new(glass: Glass, is_late: bool) -> Registers {
        let (zero, showing) =
            (Some(0).filter(|_| !is_late), if is_late { Showing::Normal } else { Showing::Blank });
        Registers {
            glass,
            page: zero,
            column: zero,
            contrast: zero,
            power_down: !is_late,
            vertical: false,
            extended: false,
            showing,
            has_been_on: is_late,
        }
    }
}

impl Chip for Registers {
    type Command = Command;
    type Description = GenericCommand;

    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], Command> {
        parse(self.extended, input)
    }

    fn describe(command: Command) -> GenericCommand {
        let number = |kind: &'static str, name, value: u8| {
            GenericCommand::new(kind, format!("{kind} {value}")).with(name, value)
        };
        match command {
            Command::Function { power_down, vertical, extended } => {
                let (order, set) =
                    (if vertical { "vertical" } else { "horizontal" }, if extended { "extended" } else { "basic" });
                GenericCommand::new(
                    "function-set",
                    format!("function set: power {}, {order}, {set} commands", on_off(!power_down)),
                )
                .with("power_down", power_down)
                .with("vertical", vertical)
                .with("extended", extended)
            }
            Command::Display(Showing::AllOn) => GenericCommand::new("display", "display all on"),
            Command::Display(showing) => {
                GenericCommand::new("display", format!("display {showing:?}").to_lowercase())
            }
            Command::Page(page) => number("page", "page", page),
            Command::Column(column) => number("column", "column", column),
            Command::Temperature(slope) => number("temperature", "value", slope),
            Command::Bias(system) => number("bias", "value", system),
            Command::Contrast(level) => number("contrast", "level", level),
            Command::Nop => common::Common::Nop.describe(),
            Command::Unknown(code) => common::Common::Unknown(code).describe(),
        }
    }

    fn apply(&mut self, command: Command) -> Option<Finding> {
        match command {
            Command::Function { power_down, vertical, extended } => {
                (self.power_down, self.vertical, self.extended) = (power_down, vertical, extended)
            }
            Command::Display(showing) => self.showing = showing,
            Command::Page(page) => self.page = Some(page),
            Command::Column(column) => self.column = Some(column),
            Command::Contrast(level) => self.contrast = Some(level),
            Command::Temperature(_) | Command::Bias(_) | Command::Nop => {}
            Command::Unknown(code) => {
                let set = if self.extended { "extended" } else { "basic" };
                return Some(Finding::warning(
                    "unknown",
                    format!("the PCD8544 has no command {code:02X} in its {set} set"),
                ));
            }
        }
        self.has_been_on |= self.view().is_on;
        None
    }

    fn cell(&self) -> Option<(u8, u8)> {
        self.page.zip(self.column)
    }

    fn step(&mut self) -> Option<Finding> {
        let (page, column) = self.cell()?;
        let (next_page, next_column) = ((page + 1) % PAGES, (column + 1) % COLUMNS);
        self.page = Some(if self.vertical || next_column == 0 { next_page } else { page });
        self.column = Some(if !self.vertical || next_page == 0 { next_column } else { column });
        None
    }

    fn reset(&mut self) {
        *self = Registers::new(self.glass, false);
    }

    fn view(&self) -> View {
        View {
            glass: self.glass,
            is_on: !self.power_down && self.showing != Showing::Blank,
            all_on: self.showing == Showing::AllOn,
            inverse: self.showing == Showing::Inverse,
            contrast: self.contrast.unwrap_or(0),
            first_line: 0,
            driven_rows: (0, self.glass.height),
            is_upside_down: false,
            is_mirrored: false,
        }
    }

    fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        let mut findings = common::closing_findings(self.view(), has_data && !self.has_been_on);
        if self.view().is_on && self.contrast == Some(0) {
            let message = "the contrast is 0, so the display is blank for lack of an LCD voltage; set it in the extended set, as with 21 B8 20";
            findings.push(Finding::warning("no-voltage", message));
        }
        findings
    }
}

fn survey(traffic: &Traffic<'_>) -> Survey<Registers> {
    Survey::new(Registers::new(FULL_GLASS, true), traffic, |_, _| true)
}

fn is_bias(command: Command) -> bool {
    matches!(command, Command::Bias(_))
}

impl Controller for Pcd8544 {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("pcd8544-spi", &Direct::SPI).limited_by("pcd8544")] }
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let survey = survey(traffic);
        let kind_of = |command| match command {
            Command::Column(_) => Kind::Address,
            Command::Bias(_) => Kind::OwnSetUp,
            Command::Function { .. } => Kind::SetUp,
            Command::Unknown(_) => Kind::Unknown,
            _ => Kind::Other,
        };
        let has = |kind: Kind| survey.has(|command| kind_of(command) == kind);
        survey
            .evidence(kind_of, "a relative of the PCD8544")
            .check(OWN_COMMANDS, has(Kind::SetUp) && !has(Kind::Unknown))
            .check(UNKNOWN_WITHOUT_BIAS, has(Kind::Unknown) && !has(Kind::OwnSetUp))
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let given = Glass::given(traffic.settings.size, "a PCD8544", (FULL_GLASS.width, FULL_GLASS.height))?;
        let glass = given.map_or(FULL_GLASS, |(width, height)| Glass { width, height, ..FULL_GLASS });
        let is_late = survey(traffic).is_late(is_bias);
        Ok(Paged::started(Registers::new(glass, is_late), is_late))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::run;
    use super::*;

    const SET_UP: &str = "21 B8 04 14 20 0C";

    #[test]
    fn the_address_wraps_over_the_whole_ram_either_way() {
        assert_eq!(run(&Pcd8544, &format!("{SET_UP} 45 D3 +01 +01")).lit(), ((84, 48), vec![(0, 0), (83, 40)]));
        assert_eq!(run(&Pcd8544, &format!("{SET_UP} 22 45 81 +01 +01")).lit().1, [(2, 0), (1, 40)]);
    }

    #[test]
    fn a_code_means_what_the_set_in_force_says() {
        let outcome = run(&Pcd8544, &format!("{SET_UP} B8 +01"));
        assert_eq!([&outcome.commands[1], &outcome.commands[6]], ["contrast 56", "column 56"]);
        assert!(outcome.points > Evidence::NEEDED && outcome.faults().is_empty());
    }

    #[test]
    fn no_contrast_and_no_display_command_are_named() {
        assert_eq!(run(&Pcd8544, "21 14 20 0C +01").faults(), ["warning no-voltage"]);
        assert_eq!(run(&Pcd8544, "21 B8 14 20 +01").faults(), ["warning dark"]);
    }
}
