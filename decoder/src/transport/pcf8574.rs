//! A PCF8574 backpack: each I2C byte sets the pins of a text LCD.

use super::addressee::{self, Addressee};
use super::lcd_pins::{self, LcdPins, PinMap};
use super::{Opened, Port, Receiver, Transport};
use crate::base::{Backpack, Finding, Frame, I2cSpeed, Setting, Settings, Span, Time, criteria};
use crate::link::LinkKind;

criteria! {
    NAMED_BACKPACK = 60.0, "the backpack that was named", "what the user states stands, however badly the traffic suits it";
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pcf8574;

fn pin_map(backpack: Backpack) -> PinMap {
    let common = PinMap { rs: 0, rw: Some(1), enable: 2, data: [4, 5, 6, 7], backlight: (0x08, true) };
    match backpack {
        Backpack::Common => common,
        Backpack::Lcm1602 => PinMap { backlight: (0x08, false), ..common },
        Backpack::Mjkdz => PinMap { rs: 6, rw: Some(5), enable: 4, data: [0, 1, 2, 3], backlight: (0x80, false) },
        Backpack::Lcdxio => PinMap { rs: 4, rw: Some(5), enable: 6, data: [0, 1, 2, 3], backlight: (0, false) },
    }
}

impl Backpack {
    /// The expander's pins that carry RS, R/W, E and D4. D5 to D7 follow D4.
    pub fn port_bits(self) -> [u8; 4] {
        let PinMap { rs, rw, enable, data, .. } = pin_map(self);
        [rs, rw.unwrap_or_default(), enable, data[0]]
    }
}

/// The maps that the traffic can tell apart. `lcm1602` differs from `common` only in its backlight.
const DISTINCT_MAPS: [Backpack; 3] = [Backpack::Common, Backpack::Mjkdz, Backpack::Lcdxio];

#[derive(Clone, Debug)]
struct BackpackPort(Addressee, LcdPins);

fn port(address: u8, backpack: Backpack) -> BackpackPort {
    BackpackPort(Addressee::new(Some(address..=address)), LcdPins::new(pin_map(backpack)))
}

/// The map that the driver uses, if it clearly is not the `named` one. E moves more often than any other pin.
fn other_map(named: Backpack, ports: &[u16]) -> Option<Backpack> {
    const LEAST_STROBES: usize = 8;
    let strobes = |backpack: Backpack| pin_map(backpack).falls(ports).count();
    let best = DISTINCT_MAPS.into_iter().max_by_key(|&backpack| strobes(backpack))?;
    (strobes(best) >= LEAST_STROBES && 2 * strobes(best) > 3 * strobes(named)).then_some(best)
}

fn open(address: u8, backpack: Backpack, is_named: bool, ports: &[u16]) -> Opened {
    let evidence = pin_map(backpack).evidence(ports).check(NAMED_BACKPACK, is_named);
    let settings = vec![format!("address {address:02X}"), format!("{backpack} pin map")];
    let mut opened = lcd_pins::opened(port(address, backpack), evidence, settings);
    (opened.addresses, opened.rating) = (Some(address..=address), Some(I2cSpeed::Standard));
    if let Some(used) = other_map(backpack, ports).filter(|_| is_named) {
        let message = format!(
            "the driver uses the {used} pin map, but the board is said to have the {backpack} one, so the display gets \
             garbage; set the driver up for the board's pins"
        );
        opened.diagnosis = Some(Finding::error("pin-map", message).with_hint(Setting::Backpack.to(used)));
        opened.meant = Some(Box::new(port(address, used)));
    }
    opened
}

impl Transport for Pcf8574 {
    fn link(&self) -> LinkKind {
        LinkKind::I2c
    }

    fn open(&self, frames: &[(Span, Frame)], settings: &Settings) -> Vec<Opened> {
        let (writes, mut opened) = (addressee::writes(frames), Vec::new());
        // The PCF8574 and the PCF8574A. Most boards are at 27.
        for address in addressee::candidates(frames, settings.address, (0x20..=0x27).rev().chain(0x38..=0x3F)) {
            let bytes = writes.iter().filter(|write| write.0 == address).flat_map(|write| &write.1);
            let ports: Vec<u16> = bytes.map(|&byte| byte.into()).collect();
            let maps = settings.backpack.as_ref().map_or(&DISTINCT_MAPS[..], std::slice::from_ref);
            opened
                .extend(maps.iter().map(|&backpack| open(address, backpack, settings.backpack.is_some(), &ports)));
        }
        opened
    }
}

impl Port for BackpackPort {
    fn frame(&mut self, span: Span, frame: Frame, to: &mut dyn Receiver) {
        match self.0.byte(span, frame, to.output()) {
            Some(byte) if byte.read => self.1.read(span, byte.value.into(), to),
            Some(byte) => self.1.set(span, byte.value.into(), to),
            None => {}
        }
    }

    fn finish(&mut self, end: Time, to: &mut dyn Receiver) {
        self.0.finish(end, to.output());
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{run, writes};
    use super::*;

    #[test]
    fn the_data_is_what_stood_before_e_fell_in_any_order_of_moves() {
        let frames = writes(&[&[0x27, 0x49, 0x4D, 0x49], &[0x27, 0x4D, 0x8D, 0x08]]);
        assert_eq!(run(&Pcf8574.open(&frames, &Settings::default())[0], &frames).0, [0x104, 0x108]);
    }

    #[test]
    fn a_named_map_that_does_not_fit_is_kept_and_the_drivers_is_named() {
        let bytes: Vec<u8> =
            [0x27].into_iter().chain((0..12).flat_map(|nibble| [nibble << 4 | 4, nibble << 4])).collect();
        let settings = Settings { backpack: Some(Backpack::Lcdxio), ..Settings::default() };
        let opened = Pcf8574.open(&writes(&[&bytes]), &settings).remove(0);
        assert!(opened.diagnosis.unwrap().message.contains("uses the common pin map") && opened.meant.is_some());
    }
}
