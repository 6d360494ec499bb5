//! A text LCD behind an MCP23008 or an MCP23017, wired as on Adafruit's backpack and RGB shield.

use super::addressee::{self, Addressee};
use super::lcd_pins::{self, LcdPins, PinMap};
use super::{Opened, Port, Receiver, Transport};
use crate::base::{Evidence, Frame, Settings, Span, Time, criteria};
use crate::link::LinkKind;

criteria! {
    REGISTERS = 2.0, "an expander's registers", "most sensors have low register numbers too";
    OTHER_REGISTERS = -30.0, "writes begin with no register of the expander", "its drivers never send such a write";
}
/// The registers of one port. With two ports each has two places, A's first.
const DIRECTION: u8 = 0x00;
const CONFIGURATION: u8 = 0x05;
const PINS: u8 = 0x09;
const LATCH: u8 = 0x0A;
/// In the configuration: a write stays on its register, or with two ports on its pair of registers.
const BYTE_MODE: u8 = 0x20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mcp230xx {
    name: &'static str,
    ports: u8,
    /// Port A is the low byte.
    map: PinMap,
}

impl Mcp230xx {
    pub(crate) const MCP23008: Mcp230xx = Mcp230xx {
        name: "MCP23008",
        ports: 1,
        map: PinMap { rs: 1, rw: None, enable: 2, data: [3, 4, 5, 6], backlight: (0x80, true) },
    };
    pub(crate) const MCP23017: Mcp230xx = Mcp230xx {
        name: "MCP23017",
        ports: 2,
        map: PinMap { rs: 15, rw: Some(14), enable: 13, data: [12, 11, 10, 9], backlight: (0x01C0, false) },
    };
}

#[derive(Clone, Debug)]
struct Registers {
    ports: u8,
    /// Absent at the start of a write, whose first byte selects it.
    selected: Option<u8>,
    /// A capture that misses the set-up has every pin as an output.
    inputs: [u8; 2],
    latch: [u8; 2],
    is_byte_mode: bool,
    has_stored: bool,
}

impl Registers {
    fn new(ports: u8) -> Registers {
        Registers { ports, selected: None, inputs: [0; 2], latch: [0; 2], is_byte_mode: false, has_stored: false }
    }

    /// Takes a written byte. Returns the pins if it may have moved them.
    fn write(&mut self, byte: u8) -> Option<u16> {
        let Some(place) = self.selected else {
            self.selected = Some(byte);
            return None;
        };
        let (register, port) = (place / self.ports, usize::from(place % self.ports));
        match register {
            DIRECTION => self.inputs[port] = byte,
            CONFIGURATION => self.is_byte_mode = byte & BYTE_MODE != 0,
            PINS | LATCH => (self.latch[port], self.has_stored) = (byte, true),
            _ => {}
        }
        let next = if self.is_byte_mode {
            place ^ (self.ports - 1)
        } else {
            place.wrapping_add(1) % ((LATCH + 1) * self.ports)
        };
        self.selected = Some(next);
        let pins = u16::from_le_bytes(self.latch) & !u16::from_le_bytes(self.inputs);
        (self.has_stored && matches!(register, DIRECTION | PINS | LATCH)).then_some(pins)
    }
}

#[derive(Clone, Debug)]
struct ExpanderPort(Addressee, Registers, LcdPins);

impl Transport for Mcp230xx {
    fn link(&self) -> LinkKind {
        LinkKind::I2c
    }

    fn open(&self, frames: &[(Span, Frame)], settings: &Settings) -> Vec<Opened> {
        let writes = addressee::writes(frames);
        let open = |address: u8| {
            let firsts = || writes.iter().filter(|write| write.0 == address).map(|write| write.1[0]);
            let selects_registers = firsts().count() > 0 && firsts().all(|first| first < (LATCH + 1) * self.ports);
            let evidence =
                Evidence::default().check(if selects_registers { REGISTERS } else { OTHER_REGISTERS }, true);
            let port = ExpanderPort(
                Addressee::new(Some(address..=address)),
                Registers::new(self.ports),
                LcdPins::new(self.map),
            );
            let opened =
                lcd_pins::opened(port, evidence, vec![format!("address {address:02X}"), self.name.to_owned()]);
            Opened { addresses: Some(address..=address), ..opened }
        };
        addressee::candidates(frames, settings.address, 0x20..=0x27).into_iter().map(open).collect()
    }
}

impl Port for ExpanderPort {
    fn frame(&mut self, span: Span, frame: Frame, to: &mut dyn Receiver) {
        if let Frame::Address { .. } = frame {
            self.1.selected = None;
        }
        let written = self.0.byte(span, frame, to.output()).filter(|byte| !byte.read);
        if let Some(pins) = written.and_then(|byte| self.1.write(byte.value)) {
            self.2.set(span, pins, to);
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

    fn nibbles(chip: Mcp230xx, transfers: &[&[u8]]) -> Vec<u32> {
        let frames = writes(transfers);
        run(&chip.open(&frames, &Settings::default())[0], &frames).0
    }

    #[test]
    fn only_byte_mode_keeps_a_write_on_the_port() {
        let strobes: &[u8] = &[0x20, PINS, 0x1C, 0x18, 0x2E, 0x2A];
        assert_eq!(nibbles(Mcp230xx::MCP23008, &[&[0x20, CONFIGURATION, BYTE_MODE], strobes]), [0x003, 0x105]);
        // The second value goes to the latch, and the third makes inputs of the pins.
        assert_eq!(nibbles(Mcp230xx::MCP23008, &[strobes]), [0x003]);
    }

    #[test]
    fn the_shields_data_lines_run_backwards_on_port_b() {
        let port_b = |value: u8| [0x20, 0x12, 0x00, value];
        assert_eq!(nibbles(Mcp230xx::MCP23017, &[&port_b(0x90), &port_b(0xB0), &port_b(0x90)]), [0x101]);
    }
}
