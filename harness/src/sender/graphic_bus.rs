//! Bytes on the UC1601's four buses, well inside their timing.

use lcdscope_decoder::{Error, Protocol, Result, Time};

use crate::Trace;
use crate::trace::TraceBuilder;

/// Every bus has its clock or write strobe on the first channel.
const CLOCK: u32 = 1;
const SERIAL_DATA: u32 = 2;
const CHIP_SELECT: u32 = 4;
const CONTROL_OR_DATA: u32 = 8;

pub(super) struct Bus {
    protocol: Protocol,
    trace: TraceBuilder,
    levels: u32,
    now: Time,
}

impl Bus {
    pub(super) fn new(protocol: Protocol) -> Result<Bus> {
        let (names, levels): (&[&str], u32) = match protocol {
            Protocol::Uc1601I2c => (&["SCL", "SDA"], CLOCK | SERIAL_DATA),
            Protocol::Uc1601Spi => (&["SCK", "MOSI", "CS", "CD"], CHIP_SELECT),
            Protocol::Uc1601Spi3 => (&["SCK", "MOSI", "CS"], CHIP_SELECT),
            Protocol::Uc1601Parallel => {
                (&["WR", "RD", "CS", "CD", "D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"], CLOCK | 2 | CHIP_SELECT)
            }
            _ => {
                let remedy = "Choose an adapter's protocol, or uc1601-i2c, uc1601-spi, uc1601-spi3 or uc1601-8080.";
                return Err(Error::new(format!("there is no sender for {protocol}"), remedy));
            }
        };
        let trace = TraceBuilder::new(names.iter().map(|&name| name.to_owned()).collect(), None, levels);
        Ok(Bus { protocol, trace, levels, now: Time::us(100) })
    }

    pub(super) fn wait(&mut self, time: Time) {
        self.now += time.max(Time::ZERO);
    }

    pub(super) fn edges(&self) -> usize {
        self.trace.edges()
    }

    pub(super) fn finish(self) -> Trace {
        self.trace.finish(self.now + Time::us(100))
    }

    /// Sets some pins to the levels in `levels`, and holds them for some microseconds.
    fn set(&mut self, pins: u32, levels: u32, micros: i64) {
        self.levels = self.levels & !pins | levels & pins;
        self.trace.set(self.now, self.levels);
        self.wait(Time::us(micros));
    }

    /// Clocks bits out from the highest. Each takes five `step`s, of which the clock is high for two.
    fn shift(&mut self, word: u32, bits: u32, step: i64) {
        for bit in (0..bits).rev() {
            self.set(SERIAL_DATA, (word >> bit & 1) * SERIAL_DATA, 2 * step);
            self.set(CLOCK, CLOCK, 2 * step);
            self.set(CLOCK, 0, step);
        }
    }

    pub(super) fn transfer(&mut self, data: bool, bytes: &[u8]) {
        let (data, bytes) = (u32::from(data), bytes.iter().map(|&byte| u32::from(byte)));
        if self.protocol == Protocol::Uc1601I2c {
            self.set(SERIAL_DATA, 0, 6);
            self.set(CLOCK, 0, 3);
            // The ninth bit is the module's acknowledge.
            [(0x38 | data) << 1].into_iter().chain(bytes).for_each(|byte| self.shift(byte << 1, 9, 3));
            self.set(SERIAL_DATA, 0, 6);
            self.set(CLOCK, CLOCK, 6);
            return self.set(SERIAL_DATA, SERIAL_DATA, 20);
        }
        let pins = CHIP_SELECT | if self.protocol == Protocol::Uc1601Spi3 { 0 } else { CONTROL_OR_DATA };
        self.set(pins, data * CONTROL_OR_DATA, 2);
        for byte in bytes {
            match self.protocol {
                Protocol::Uc1601Spi => self.shift(byte, 8, 2),
                Protocol::Uc1601Spi3 => self.shift(data << 8 | byte, 9, 2),
                _ => {
                    self.set(CLOCK | 0xFF0, byte << 4, 3);
                    self.set(CLOCK, CLOCK, 3);
                }
            }
        }
        self.set(CHIP_SELECT, CHIP_SELECT, 20);
    }
}
