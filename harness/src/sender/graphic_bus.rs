//! The UC1601's four buses on a virtual board, well inside their timing.

use embedded_hal::spi::SpiDevice;
use lcdscope_decoder::{Error, ProtocolId, Result, Time};
use lcdscope_senders::{I2cInterface, Interface, SpiInterface};

use crate::Board;
use crate::board::{Clock, Delay, I2c, Pin, Spi, SpiBus};

const GAP: Time = Time::us(20);
const I2C: Clock = Clock { setup: Time::us(6), high: Time::us(6), hold: Time::us(3), lead: Time::us(6), gap: GAP };
const SPI: Clock = Clock { setup: Time::us(4), high: Time::us(4), hold: Time::us(2), lead: Time::us(2), gap: GAP };
/// Each half of a write cycle on the parallel bus.
const STROBE: Time = Time::us(3);

pub(super) enum Bus {
    I2c(I2cInterface<I2c>),
    Spi(SpiInterface<Spi, Pin>),
    NineBits(Spi<u16>),
    Parallel(Box<Parallel>),
}

pub(super) struct Parallel {
    write: Pin,
    select: Pin,
    control_or_data: Pin,
    data: [Pin; 8],
    delay: Delay,
}

impl Bus {
    pub(super) fn new(protocol: ProtocolId, board: &Board) -> Result<Bus> {
        let spi = || Spi::new(SpiBus::new(board, SPI));
        Ok(match protocol {
            ProtocolId::UC1601_I2C => Bus::I2c(I2cInterface::new(I2c::new(board, I2C), 0x38)),
            ProtocolId::UC1601_SPI => Bus::Spi(SpiInterface::new(spi(), board.pin("CD"))),
            ProtocolId::UC1601_SPI3 => Bus::NineBits(spi().with_word_bits(9)),
            ProtocolId::UC1601_8080 => {
                let [write, _, select] = ["WR", "RD", "CS"].map(|name| board.pin(name).initially_high());
                let control_or_data = board.pin("CD");
                let data = std::array::from_fn(|bit| board.pin(&format!("D{bit}")));
                Bus::Parallel(Box::new(Parallel { write, select, control_or_data, data, delay: board.delay() }))
            }
            _ => {
                let remedy = "Choose an adapter's protocol, or uc1601-i2c, uc1601-spi, uc1601-spi3 or uc1601-8080.";
                return Err(Error::new(format!("there is no sender for {protocol}"), remedy));
            }
        })
    }
}

impl Interface for Bus {
    type Error = std::convert::Infallible;

    fn send(&mut self, data: bool, bytes: &[u8]) -> Result<(), Self::Error> {
        // With no display attached every address is acknowledged, and nothing else can fail.
        match self {
            Bus::I2c(bus) => _ = bus.send(data, bytes),
            Bus::Spi(bus) => _ = bus.send(data, bytes),
            Bus::NineBits(spi) => {
                spi.write(&bytes.iter().map(|byte| u16::from_be_bytes([data.into(), *byte])).collect::<Vec<_>>())?;
            }
            Bus::Parallel(bus) => bus.send(data, bytes),
        }
        Ok(())
    }
}

impl Parallel {
    fn send(&mut self, data: bool, bytes: &[u8]) {
        self.select.set(false);
        self.control_or_data.set(data);
        self.delay.wait(SPI.lead);
        for byte in bytes {
            self.write.set(false);
            (0..).zip(&mut self.data).for_each(|(bit, pin)| pin.set(byte >> bit & 1 == 1));
            self.delay.wait(STROBE);
            self.write.set(true);
            self.delay.wait(STROBE);
        }
        self.select.set(true);
        self.delay.wait(GAP);
    }
}
