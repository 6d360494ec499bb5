//! The UC1601 graphic LCD controller, on its four buses.

mod memory;
mod parser;
mod registers;

pub use memory::Uc1601;

use super::paged::{Kind, Paged, Survey, common};
use super::{Controller, Pairing, Started, Traffic};
use crate::base::{Evidence, GraphicCommand, Result, Size, criteria};
use crate::transport::{AddressPair, Direct, NinthBit};
use registers::{Registers, is_set_up};

pub(crate) struct Uc1601Controller;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("uc1601-i2c", &AddressPair::within(0x38, 0x3F)),
    Pairing::new("uc1601-spi", &Direct::SPI).limited_by("uc1601"),
    Pairing::new("uc1601-spi3", &NinthBit).limited_by("uc1601"),
    Pairing::new("uc1601-8080", &Direct::BUS_8080).limited_by("uc1601"),
];
criteria! {
    OWN_COMMANDS = 14.0, "a UC1601's bias or row commands", "an ST7565 has neither, though it shares the rest of the set-up";
}
const USUAL_SIZE: Size = Size::new(128, 32);

fn survey(traffic: &Traffic<'_>) -> Result<Survey<Registers>> {
    Ok(Survey::new(Registers::new(USUAL_SIZE)?, traffic, |_, _| true))
}

impl Controller for Uc1601Controller {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        use GraphicCommand::*;

        let Ok(survey) = survey(traffic) else { return Evidence::default() };
        let kind_of = |command| match command {
            Unknown(_) | Factory { .. } | Page(9..) | ColumnHigh(9..) => Kind::Unknown,
            Page(_) => Kind::Address,
            Bias(_) | LastRow(_) => Kind::OwnSetUp,
            _ if is_set_up(command) => Kind::SetUp,
            _ => Kind::Other,
        };
        let has_own_commands = survey.has(|command| kind_of(command) == Kind::OwnSetUp);
        survey.evidence(kind_of, common::LCD_FAMILY).check(OWN_COMMANDS, has_own_commands)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let mut chip =
            Registers::new(traffic.settings.size.map_or(Ok(USUAL_SIZE), |size| size.narrow("a UC1601"))?)?;
        let is_late = survey(traffic)?.at_first_data().is_some_and(|chip| !chip.has_set_up);
        if is_late {
            chip.switch_on();
        }
        Ok(Started::new(Paged::new(chip)).late_if(
            is_late,
            "the capture misses the set-up, so the display is taken to be on, with page 0 at the top",
        ))
    }

    fn usualness(&self, data: bool, byte: u8) -> f64 {
        match byte {
            _ if data => 0.0,
            0x00 | 0x10 | 0xB0..=0xB7 => 4.0,
            0x24 | 0x2E | 0x2F | 0x40 | 0x60 | 0x81 | 0x89 | 0xA0 | 0xA6 | 0xAE | 0xAF | 0xC2 | 0xC4 | 0xE2
            | 0xEA | 0xEB | 0xF1 => 3.0,
            0x01..=0x18 => 0.5,
            _ => -2.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::run;
    use super::*;

    #[test]
    fn a_two_byte_command_is_one_and_a_late_capture_is_shown_upright() {
        let outcome = run(&Uc1601Controller, "81 B0 B1 10 02 +01");
        assert_eq!((&*outcome.commands[0], outcome.is_late, outcome.lit().1), ("contrast 176", true, vec![(2, 8)]));
    }

    #[test]
    fn the_reset_pin_switches_a_running_display_off() {
        assert_eq!(run(&Uc1601Controller, "E2 EB C4 60 AF B0 +01").lit().1, [(0, 0)]);
        assert_eq!(run(&Uc1601Controller, "E2 EB C4 60 AF B0 +01 reset").lit().1, []);
    }

    #[test]
    fn a_dark_or_a_full_screen_is_a_warning() {
        let faults = |text: &str| run(&Uc1601Controller, text).faults();
        assert_eq!(faults("E2 EB C4 B0 +01"), ["warning dark"]);
        assert_eq!(faults("E2 EB C4 AF A5 B0 +01"), ["warning all-on"]);
        assert!(faults("E2 EB C4 AF B0 +01 AE reset E2").is_empty() && faults("B0 +01").is_empty());
    }

    #[test]
    fn each_data_byte_is_a_command_even_where_it_goes_nowhere() {
        let outcome = run(&Uc1601Controller, "B9 +01 +02");
        assert_eq!(outcome.commands, ["page 9", "write 01", "write 02"]);
        assert_eq!(outcome.faults(), ["warning undefined"]);
    }
}
