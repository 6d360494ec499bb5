//! The ST7565 graphic LCD controller, and the UC1701 that imitates it: 132 columns by 8 pages, and a page of icons.

use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::paged::common::{self, Common};
use super::paged::{Chip, Glass, Kind, Paged, Survey, View};
use super::{Controller, Pairing, Started, Traffic};
use crate::base::{Evidence, Finding, GenericCommand, Look, Result, criteria};
use crate::transport::Direct;

pub(crate) struct St7565;

criteria! {
    OWN_COMMANDS = 8.0, "an ST7565's set-up commands", "OLEDs lack them, and a UC1601 shares only some";
    OWN_COLUMNS = 8.0, "data in columns 4 to 131", "a mirrored glass of its own lies there";
}
const COLUMNS: u8 = 132;
/// Pins set the height, so the traffic never tells it.
const USUAL_GLASS: Glass = Glass { width: 128, height: 64, first_column: 0, look: Look::LCD };
const CONTRAST_AFTER_RESET: u8 = 0x20;
/// The booster, the regulator and the follower.
const ALL_CIRCUITS: u8 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command {
    Common(Common),
    /// A bit for each power circuit that is on.
    Power(u8),
    Reset,
}

fn parse(input: &[u8]) -> IResult<&[u8], Command> {
    let (rest, code) = byte(input)?;
    let register =
        |kind| common::register(code, kind, rest).map(|(rest, command)| (rest, Command::Common(command)));
    let command = match code {
        0x28..=0x2F => return Ok((rest, Command::Power(code & 7))),
        0xE2 => return Ok((rest, Command::Reset)),
        0x81 => return byte.map(|level| Command::Common(Common::Contrast(level & 0x3F))).parse(rest),
        0xAD => return register("indicator"),
        0xF8 => return register("booster"),
        0xFA | 0xFB => return register("options"),
        0x20..=0x27 => Common::Register(code, "resistor-ratio", code & 7),
        0xA2 | 0xA3 => Common::Register(code, "bias", code & 1),
        0xAC => Common::Register(code, "indicator", 0),
        0xB8 => Common::Page(8),
        0xE0 | 0xEE => Common::ReadModifyWrite(code == 0xE0),
        _ => return common::parse.map(Command::Common).parse(input),
    };
    Ok((rest, Command::Common(command)))
}

fn proves_a_start(command: Command) -> bool {
    matches!(command, Command::Reset | Command::Common(Common::Register(0xA2 | 0xA3, ..)))
}

#[derive(Clone, Debug)]
struct Registers {
    common: common::Registers,
    glass: Glass,
    /// The column and the row mirror that give an upright picture.
    upright: (bool, bool),
    power: u8,
}

impl Registers {
    fn new(glass: Glass, upright: (bool, bool), is_late: bool) -> Registers {
        let common = common::Registers::in_use(CONTRAST_AFTER_RESET, false);
        let mut registers = Registers { common, glass, upright, power: ALL_CIRCUITS };
        if !is_late {
            registers.reset();
        }
        registers
    }

    fn mirrors(&self) -> (bool, bool) {
        (self.common.mirror_columns, self.common.mirror_rows)
    }
}

impl Chip for Registers {
    type Command = Command;
    type Description = GenericCommand;

    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], Command> {
        parse(input)
    }

    fn describe(command: Command) -> GenericCommand {
        match command {
            Command::Common(command) => command.describe(),
            Command::Power(bits) => {
                GenericCommand::new("power", format!("power circuits {bits:03b}")).with("value", bits)
            }
            Command::Reset => GenericCommand::new("reset", "reset"),
        }
    }

    fn apply(&mut self, command: Command) -> Option<Finding> {
        let common = &mut self.common;
        match command {
            Command::Common(command) => return common.apply(command, "ST7565"),
            Command::Power(bits) => self.power = bits,
            // Unlike the pin, the command leaves the supply, the column mirror and the display's switches alone.
            Command::Reset => {
                common.set_column(0);
                (common.page, common.is_page_known, common.start_line) = (0, true, 0);
                (common.mirror_rows, common.contrast) = (false, CONTRAST_AFTER_RESET);
            }
        }
        None
    }

    fn cell(&self) -> Option<(u8, u8)> {
        self.common.cell()
    }

    fn step(&mut self) -> Option<Finding> {
        self.common.column += u8::from(self.common.column < COLUMNS - 1);
        None
    }

    fn reset(&mut self) {
        self.common.reset(CONTRAST_AFTER_RESET);
        self.power = 0;
    }

    fn view(&self) -> View {
        self.common.view(self.glass, self.upright)
    }

    fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        let mut findings = common::closing_findings(self.view(), has_data && !self.common.has_been_on);
        if self.common.is_on && self.power != ALL_CIRCUITS {
            let message = "the display is on, but its power circuits are not, so it is blank for lack of an LCD voltage; send 2F";
            findings.push(Finding::warning("no-voltage", message));
        }
        findings
    }
}

/// Modules differ in how they are mounted, so the mirrors at the first data are taken to be the upright ones.
fn survey(traffic: &Traffic<'_>) -> Survey<Registers> {
    Survey::new(Registers::new(USUAL_GLASS, (false, false), true), traffic, |first, now| {
        first.mirrors() == now.mirrors()
    })
}

impl Controller for St7565 {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("st7565-spi", &Direct::SPI).limited_by("st7565")] }
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let survey = survey(traffic);
        let kind_of = |command| match command {
            Command::Common(Common::Register(0xA2 | 0xA3, ..)) => Kind::OwnSetUp,
            Command::Reset | Command::Power(ALL_CIRCUITS) | Command::Common(Common::Register(0xF8, ..)) => {
                Kind::SetUp
            }
            Command::Common(command) => command.kind(),
            Command::Power(_) => Kind::Other,
        };
        let has_own_commands = survey.has(|command| matches!(kind_of(command), Kind::SetUp | Kind::OwnSetUp));
        survey
            .evidence(kind_of, common::LCD_FAMILY)
            .check(OWN_COMMANDS, has_own_commands)
            .check(OWN_COLUMNS, !has_own_commands && matches!(survey.columns(), Some((4.., 130 | 131))))
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let survey = survey(traffic);
        let given = Glass::given(traffic.settings.size, "an ST7565", (COLUMNS, USUAL_GLASS.height))?;
        let (width, height) = given.unwrap_or((USUAL_GLASS.width, USUAL_GLASS.height));
        let first_column = survey.columns().map_or(0, |columns| columns.0).min(COLUMNS - width);
        let (upright, is_late) =
            (survey.at_first_data().map_or((false, false), Registers::mirrors), survey.is_late(proves_a_start));
        Ok(Paged::started(
            Registers::new(Glass { width, height, first_column, ..USUAL_GLASS }, upright, is_late),
            is_late,
        ))
    }

    /// The glass begins at the lowest column that is ever written.
    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        survey(traffic).columns().is_none_or(|columns| columns.0 > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::run;
    use super::super::uc1601::Uc1601Controller;
    use super::*;

    #[test]
    fn the_first_mirrors_are_upright_and_the_glass_begins_at_the_lowest_column() {
        let drawn = "E2 A2 A0 C8 2F AF B0 10 04 +01 +02";
        assert_eq!(run(&St7565, drawn).lit().1, [(0, 0), (1, 1)]);
        assert_eq!(run(&St7565, &format!("{drawn} A1 C0")).lit().1, [(122, 62), (123, 63)]);
    }

    #[test]
    fn a_uc1601s_bias_outweighs_the_shared_reset() {
        let wins = |text: &str| run(&St7565, text).points > run(&Uc1601Controller, text).points;
        assert!(wins("E2 A2 2F AF B0 10 00 +01") && !wins("E2 EB 2F AF B0 10 00 +01"));
    }

    #[test]
    fn without_its_power_circuits_it_is_blank() {
        assert_eq!(run(&St7565, "E2 A2 2C AF +01").faults(), ["warning no-voltage"]);
    }
}
