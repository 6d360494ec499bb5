//! The protocols. Each is a link with a reader on top, and one entry in [`ENTRIES`].

mod backpack;
mod digits;
mod graphic_lcd;
mod i2c;
mod idle;
mod output;
mod pulse;
mod spi;
mod stack;
mod text_adapter;
mod text_lcd;
mod uart;

pub(crate) use output::{Ledger, Output};
pub(crate) use stack::Stage;

use crate::Role::*;
use crate::display::Hd44780;
use crate::signal::Sample;
use crate::timing::Rule;
use crate::{Options, Protocol, Result, Role, Rom, Size, Time};

/// What the rest of the decoder knows about a protocol.
pub(crate) struct Entry {
    pub(crate) protocol: Protocol,
    pub(crate) pins: &'static Pins,
    /// Looks at the first changes, and sets a stage up for them.
    pub(crate) prepare: fn(&Context<'_>) -> Result<Prepared>,
}

/// The pins of a link.
pub(crate) struct Pins {
    pub(crate) needed: &'static [Role],
    /// The first needed pin times the others.
    pub(crate) is_clocked: bool,
    pub(crate) optional: &'static [Role],
    /// The traffic tells which channel is which, so names are not needed.
    pub(crate) guessable: bool,
    /// These are tried upside down if the traffic makes no sense.
    pub(crate) invertible: &'static [Role],
    /// Receivers ignore pulses that are shorter.
    pub(crate) glitch: Time,
}

const NAMED: Pins =
    Pins { needed: &[], is_clocked: true, optional: &[], guessable: false, invertible: &[], glitch: Time::ZERO };
const WIRE: Pins = Pins { needed: &[Data], guessable: true, invertible: &[Data], ..NAMED };
const I2C: Pins =
    Pins { needed: &[Scl, Sda], guessable: true, invertible: &[Scl, Sda], glitch: Time::ns(50), ..NAMED };
const SPI: Pins = Pins { needed: &[Sck, Mosi], optional: &[Miso, Cs], invertible: &[Cs], ..NAMED };
const SPI_WITH_CD: Pins = Pins { needed: &[Sck, Mosi, Cd], ..SPI };
const ENABLE_BUS: Pins = Pins { needed: &[E, Rs, D4, D5, D6, D7], optional: &[Rw, D0, D1, D2, D3], ..NAMED };
const STROBE_BUS: Pins =
    Pins { needed: &[Wr, Cd, D0, D1, D2, D3, D4, D5, D6, D7], optional: &[Cs, Rd], invertible: &[Cs], ..NAMED };
const DIGITS: Pins = Pins {
    needed: &[A, B, C, D, E, F, G],
    is_clocked: false,
    optional: &[Dp, Dig0, Dig1, Dig2, Dig3, Dig4, Dig5, Dig6, Dig7],
    ..NAMED
};

/// In the order of detection: the fussier a protocol is, the earlier it may claim channels.
pub(crate) const ENTRIES: &[Entry] = &[
    Entry { protocol: Protocol::Seg7Mux, pins: &DIGITS, prepare: digits::prepare_multiplexed },
    Entry { protocol: Protocol::Hd44780, pins: &ENABLE_BUS, prepare: text_lcd::prepare },
    Entry { protocol: Protocol::Uc1601Parallel, pins: &STROBE_BUS, prepare: graphic_lcd::prepare_parallel },
    Entry { protocol: Protocol::Uc1601Spi, pins: &SPI_WITH_CD, prepare: graphic_lcd::prepare_spi },
    Entry { protocol: Protocol::Uc1601Spi3, pins: &SPI, prepare: graphic_lcd::prepare_spi },
    Entry { protocol: Protocol::Hd44780I2c, pins: &I2C, prepare: backpack::prepare },
    Entry { protocol: Protocol::Uc1601I2c, pins: &I2C, prepare: graphic_lcd::prepare_i2c },
    Entry { protocol: Protocol::I2c, pins: &I2C, prepare: i2c::prepare },
    Entry { protocol: Protocol::Spi, pins: &SPI, prepare: spi::prepare },
    Entry { protocol: Protocol::StxPulse, pins: &WIRE, prepare: text_adapter::prepare_pulse },
    Entry { protocol: Protocol::Seg7Pulse, pins: &WIRE, prepare: digits::prepare_pulse },
    Entry { protocol: Protocol::StxUart, pins: &WIRE, prepare: text_adapter::prepare_uart },
    Entry { protocol: Protocol::StxArduino, pins: &WIRE, prepare: text_adapter::prepare_uart },
    Entry { protocol: Protocol::Uart, pins: &WIRE, prepare: uart::prepare },
];

/// What a protocol is prepared from.
pub(crate) struct Context<'a> {
    pub(crate) protocol: Protocol,
    pub(crate) sample: &'a Sample,
    pub(crate) options: &'a Options,
    /// Plain text at an adapter's rate is likely meant for one.
    pub(crate) expects_adapter: bool,
}

impl Context<'_> {
    fn text_lcd(&self) -> Result<Hd44780> {
        text_lcd_for(self.options)
    }
}

pub(crate) fn text_lcd_for(options: &Options) -> Result<Hd44780> {
    Hd44780::new(options.size.unwrap_or(Size::new(16, 2)), options.rom.unwrap_or(Rom::A00))
}

/// What preparing found out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traits {
    /// The share of the sample that the link explains, from 0 to 1.
    pub(crate) fit: f64,
    /// The link fits, but the content is not this protocol's.
    pub(crate) foreign: bool,
    /// The display was set up before the capture began.
    pub(crate) mid_traffic: bool,
    /// Settings in a word or two, such as `9600 baud`.
    pub(crate) settings: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// The tables of the profile that hold the limits.
    pub(crate) tables: Vec<String>,
    /// The rule whose limit depends on the command before, if there is one.
    pub(crate) varying: Option<Rule>,
    /// Rules of those tables that this link does not have.
    pub(crate) absent: &'static [Rule],
}

pub(crate) struct Prepared {
    pub(crate) stage: Box<dyn Stage>,
    pub(crate) traits: Traits,
}

/// `part` of `whole`, and nothing of nothing.
fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// The value that comes most often, and of equals the least.
fn most_frequent<T: Ord + Copy>(values: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values.chunk_by(T::eq).map(|run| (run[0], run.len())).rev().max_by_key(|run| run.1)
}
