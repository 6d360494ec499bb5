//! The HD44780 text LCD controller, on its own pins or behind a port expander.

mod bus;
mod checks;
mod legibility;
mod memory;
mod module;
mod pairing_watch;
mod rewiring;
mod start_up;
#[cfg(test)]
mod tests;
mod text_watch;
mod wiring;

pub use memory::Hd44780;

use super::{Controller, Pairing, Started, Traffic};
use crate::base::{Dimensions, Evidence, Result, Role, Rom, Rule, Settings, Size, Supply};
use crate::link::LinkKind;
use crate::transport::{Access, Direct, Hc595, Mcp230xx, Pcf8574, Step};
use bus::Chip;
use module::Module;
use rewiring::Rewiring;

pub(crate) struct TextLcd;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("hd44780", &Direct::on(LinkKind::EnableBus)).limited_by("hd44780"),
    Pairing::new("hd44780-i2c", &Pcf8574).limited_by("hd44780"),
    Pairing::new("hd44780-i2c", &Mcp230xx::MCP23008).limited_by("hd44780"),
    Pairing::new("hd44780-i2c", &Mcp230xx::MCP23017).limited_by("hd44780"),
    Pairing::new("hd44780-spi", &Hc595).limited_by("hd44780"),
];
const USUAL_SIZE: Size = Size::new(16, 2);
/// The one module that has two controllers, each with two of its rows.
const TWO_CHIPS: Dimensions = Dimensions::new(40, 4);

/// One controller with the size and the ROM that the settings give.
pub(crate) fn text_lcd(settings: &Settings) -> Result<Hd44780> {
    let size = settings.size.map_or(Ok(USUAL_SIZE), |size| size.narrow("an HD44780"))?;
    Hd44780::new(size, settings.rom.unwrap_or(Rom::A00))
}

fn strobes_of(traffic: &Traffic<'_>, chip: u8) -> Vec<Access> {
    traffic.accesses().filter(|access| access.unit == chip).collect()
}

impl Controller for TextLcd {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn side_pins(&self) -> &'static [Role] {
        &[Role::Vcc]
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        checks::evidence(&strobes_of(traffic, 0))
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let has_two_chips =
            traffic.settings.size.map_or(!strobes_of(traffic, 1).is_empty(), |size| size == TWO_CHIPS);
        let size = if has_two_chips { Some(Dimensions::new(40, 2)) } else { traffic.settings.size };
        let lcd = text_lcd(&Settings { size, ..traffic.settings.clone() })?;
        let mut before_strobes = traffic
            .steps
            .iter()
            .take_while(|step| !matches!(step, Step::Access(access) if access.bits == 8 || access.value != 0));
        let is_powered_on =
            before_strobes.any(|step| matches!(step, Step::Notice(_, crate::base::Notice::PowerOn)));
        let chips = |rewiring: Rewiring, is_powered_on: bool| -> Vec<Chip> {
            let chip = |index: u8| {
                let strobes = rewiring.of_all(&strobes_of(traffic, index));
                start_up::before_first_strobe(Chip::new(lcd.clone(), traffic, rewiring), &strobes, is_powered_on)
            };
            (0..=u8::from(has_two_chips)).map(chip).collect()
        };

        let diagnosis = wiring::diagnose(&strobes_of(traffic, 0), is_powered_on);
        let module = Module::new(chips(Rewiring::None, is_powered_on), Rewiring::None, diagnosis.is_some());
        let is_late = module.is_late();
        let mut started = Started::new(module);
        if let Some((finding, cure)) = diagnosis {
            started.diagnosis = Some(finding);
            started.meant = cure.map(|rewiring| Box::new(Module::new(chips(rewiring, false), rewiring, true)) as _);
        }
        started.varying = Some(Rule::Busy);
        started.tables.extend((traffic.settings.supply == Some(Supply::ThreeVolts)).then_some("hd44780-3v"));
        let says_late = is_late && started.diagnosis.is_none();
        Ok(started.late_if(says_late, "the capture begins mid-traffic, so the earlier screen is unknown"))
    }

    fn usualness(&self, data: bool, byte: u8) -> f64 {
        legibility::usualness_anywhere(data, byte)
    }
}
