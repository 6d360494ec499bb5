//! The SH1106 OLED controller: 132 columns by 8 pages, with page addressing only.

use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use super::paged::common::{self, Common};
use super::paged::oled::{self, ALL_ROWS, Oled, Panel};
use super::paged::{Chip, Glass, Kind, Paged, Survey, View};
use super::{Controller, Pairing, Started, Traffic};
use crate::base::{Evidence, Finding, GenericCommand, I2cSpeed, Look, Result, criteria};
use crate::transport::{ControlByte, Direct};

pub(crate) struct Sh1106;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("sh1106-i2c", &ControlByte::at(&[0x3C, 0x3D], I2cSpeed::Fast)).limited_by("sh1106"),
    Pairing::new("sh1106-spi", &Direct::SPI).limited_by("sh1106"),
];
criteria! {
    OWN_COLUMNS = 14.0, "data in columns 2 to 129", "only its glass lies there, whatever set-up the driver sends";
    OWN_CONVERTER = 14.0, "an SH1106's converter command", "an SSD1306 has that code with other values only";
}
const COLUMNS: u8 = 132;
const USUAL_GLASS: Glass = Glass { width: 128, height: ALL_ROWS, first_column: 2, look: Look::OLED };
/// The command that switches the supply's converter, which an SSD1306 has with other arguments.
const CONVERTER: u8 = 0xAD;
/// An SSD1306's commands that many SH1106 drivers send too, to no effect: addressing, scroll stop and charge pump.
const HARMLESS: [u8; 3] = [0x20, 0x2E, 0x8D];

fn parse(input: &[u8]) -> IResult<&[u8], Oled> {
    let (rest, code) = byte(input)?;
    match code {
        CONVERTER => (|rest| common::register(code, "converter", rest)).map(Oled::Common).parse(rest),
        0x30..=0x33 => Ok((rest, Oled::Common(Common::Register(code, "pump-voltage", code & 3)))),
        0xE0 | 0xEE => Ok((rest, Oled::Common(Common::ReadModifyWrite(code == 0xE0)))),
        _ => oled::parse(input),
    }
}

fn is_window(command: Oled) -> bool {
    matches!(command, Oled::Common(Common::Unknown(0x21 | 0x22)))
}

fn is_own_converter(command: Oled) -> bool {
    matches!(command, Oled::Common(Common::Register(CONVERTER, _, 0x8A | 0x8B)))
}

fn wrong_driver(sign: &str) -> Finding {
    let message = format!(
        "{sign}, so this is an SSD1306 driver: the SH1106 has only page addressing, everything lands in one page, and \
         the arguments run as commands; use an SH1106 driver"
    );
    Finding::error("wrong-driver", message).grouped_by(0)
}

#[derive(Clone, Debug)]
struct Registers {
    panel: Panel,
    /// The last column has been written, and the address has stopped there.
    is_at_end: bool,
}

impl Chip for Registers {
    type Command = Oled;
    type Description = GenericCommand;

    const ROW_COMMANDS: &[u8] = oled::ROW_COMMANDS;

    fn parse<'a>(&self, input: &'a [u8]) -> IResult<&'a [u8], Oled> {
        parse(input)
    }

    fn describe(command: Oled) -> GenericCommand {
        command.describe()
    }

    fn apply(&mut self, command: Oled) -> Option<Finding> {
        match command {
            _ if is_window(command) => return Some(wrong_driver("a window is set")),
            Oled::Common(Common::Unknown(code)) if HARMLESS.contains(&code) => {
                return Some(Finding::note(
                    "unknown",
                    format!("the SH1106 ignores {code:02X}, which is an SSD1306's command"),
                ));
            }
            Oled::Common(
                Common::ColumnLow(_) | Common::ColumnHigh(_) | Common::Page(_) | Common::ReadModifyWrite(_),
            ) => self.is_at_end = false,
            _ => {}
        }
        self.panel.apply(command, "SH1106")
    }

    fn cell(&self) -> Option<(u8, u8)> {
        self.panel.registers.cell()
    }

    fn step(&mut self) -> Option<Finding> {
        let common = &mut self.panel.registers;
        let was_at_end =
            std::mem::replace(&mut self.is_at_end, common.is_column_known && common.column >= COLUMNS - 1);
        common.column += u8::from(common.column < COLUMNS - 1);
        was_at_end.then(|| wrong_driver("data runs past column 131"))
    }

    fn reset(&mut self) {
        self.panel.reset();
        self.is_at_end = false;
    }

    fn view(&self) -> View {
        self.panel.view()
    }

    fn closing_findings(&self, has_data: bool) -> Vec<Finding> {
        self.panel.closing_findings(has_data)
    }
}

fn registers(glass: Glass, is_late: bool) -> Registers {
    Registers { panel: Panel::new(glass, 0x80, is_late), is_at_end: false }
}

fn survey(traffic: &Traffic<'_>) -> Survey<Registers> {
    Survey::new(registers(USUAL_GLASS, true), traffic, |_, _| true)
}

impl Controller for Sh1106 {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let survey = survey(traffic);
        let kind_of = |command| match command {
            _ if is_own_converter(command) => Kind::SetUp,
            Oled::Common(Common::Unknown(code)) if HARMLESS.contains(&code) => Kind::Other,
            other => other.kind(),
        };
        survey
            .evidence(kind_of, oled::FAMILY)
            .check(OWN_COLUMNS, !survey.has(is_window) && matches!(survey.columns(), Some((2.., 128 | 129))))
            .check(OWN_CONVERTER, survey.has(is_own_converter))
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let survey = survey(traffic);
        let rows = survey
            .commands
            .iter()
            .rev()
            .find_map(|command| if let Oled::Rows(rows) = command { Some(*rows) } else { None });
        let given = Glass::given(traffic.settings.size, "an SH1106", (COLUMNS, ALL_ROWS))?;
        let (width, height) = given.unwrap_or((USUAL_GLASS.width, rows.unwrap_or(ALL_ROWS)));
        let is_late =
            survey.is_late(|command| command.proves_a_start() || command == Oled::Common(Common::Unknown(0x8D)));
        Ok(Paged::started(
            registers(Glass { width, height, first_column: (COLUMNS - width) / 2, ..USUAL_GLASS }, is_late),
            is_late,
        ))
    }

    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        !survey(traffic).has(is_own_converter)
    }
}

#[cfg(test)]
mod tests {
    use super::super::ssd1306::Ssd1306;
    use super::super::testing::run;
    use super::*;

    const SSD1306_SET_UP: &str = "AE A8 3F 8D 14 20 00 A1 C8 DA 12 AF";

    #[test]
    fn only_the_columns_or_the_converter_tell_it_from_an_ssd1306() {
        let wins = |text: &str| run(&Sh1106, text).points > run(&Ssd1306, text).points;
        assert!(wins(&format!("{SSD1306_SET_UP} B0 10 02 +00*128")) && wins("AD 8B A8 3F B0 10 00 +00"));
        assert!(!wins(&format!("{SSD1306_SET_UP} B0 10 00 +00*130")));
    }

    #[test]
    fn the_glass_begins_at_column_2_and_the_mirror_acts_at_once() {
        let outcome = run(&Sh1106, &format!("{SSD1306_SET_UP} B1 10 02 +01"));
        assert_eq!((outcome.lit().1, outcome.faults()), (vec![(0, 8)], vec![]));
        assert_eq!(run(&Sh1106, &format!("{SSD1306_SET_UP} B1 10 02 +01 A0 C0")).lit().1, [(127, 55)]);
    }

    #[test]
    fn an_ssd1306_driver_is_an_error() {
        for rest in ["21 00 7F", "B0 10 00 +00*133"] {
            assert_eq!(run(&Sh1106, &format!("{SSD1306_SET_UP} {rest}")).faults(), ["error wrong-driver"]);
        }
        assert_eq!(run(&Sh1106, &format!("{SSD1306_SET_UP} B0 10 00 +00*132")).faults(), [""; 0]);
    }
}
