//! The chips that can be run, where their peripherals' pins are, and what the pins are called.

use lcdscope_decoder::{Error, Result};

pub(crate) const UNO: &str = "atmega328p";

/// A port pin. Its number is its bit in a set of pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin(pub(super) u8);

impl Pin {
    /// Ports A to L, and room to spare.
    pub(super) const COUNT: usize = 128;

    pub(super) const fn new(port: char, bit: u8) -> Pin {
        Pin((port as u8 - b'A') * 8 + bit)
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    pub(super) fn mask(self) -> u128 {
        1 << self.0
    }

    /// The members of a set.
    pub(super) fn each(mut set: u128) -> impl Iterator<Item = Pin> {
        std::iter::from_fn(move || {
            let pin = (set != 0).then(|| Pin(set.trailing_zeros() as u8))?;
            set &= set - 1;
            Some(pin)
        })
    }

    fn port_name(self) -> String {
        format!("P{}{}", char::from(b'A' + self.0 / 8), self.0 % 8)
    }
}

/// Chips with their peripherals on the same pins.
#[derive(Debug)]
pub(crate) struct Family {
    names: &'static [&'static str],
    /// SCK and MOSI.
    pub(super) spi: Option<[Pin; 2]>,
    /// SCL and SDA.
    pub(super) i2c: Option<[Pin; 2]>,
    /// The transmit pin of each UART, by its number.
    pub(super) uarts: &'static [(u8, Pin)],
    is_wired_like_an_uno: bool,
}

const fn pair(port: char, first: u8, second: u8) -> Option<[Pin; 2]> {
    Some([Pin::new(port, first), Pin::new(port, second)])
}

const PD1: Pin = Pin::new('D', 1);
const PD3: Pin = Pin::new('D', 3);
const PE1: Pin = Pin::new('E', 1);

const FAMILIES: [Family; 5] = [
    Family {
        names: &[
            UNO,
            "atmega328",
            "atmega328pb",
            "atmega168",
            "atmega168p",
            "atmega168pa",
            "atmega88",
            "atmega88p",
            "atmega88pa",
            "atmega48",
            "atmega48p",
            "atmega48pa",
            "atmega8",
        ],
        spi: pair('B', 5, 3),
        i2c: pair('C', 5, 4),
        uarts: &[(0, PD1), (1, Pin::new('B', 3))],
        is_wired_like_an_uno: true,
    },
    Family {
        names: &["atmega2560", "atmega1280", "atmega1281", "atmega128", "atmega32u4"],
        spi: pair('B', 1, 2),
        i2c: pair('D', 0, 1),
        uarts: &[(0, PE1), (1, PD3), (2, Pin::new('H', 1)), (3, Pin::new('J', 1))],
        is_wired_like_an_uno: false,
    },
    Family {
        names: &[
            "atmega16",
            "atmega32",
            "atmega164p",
            "atmega324p",
            "atmega644",
            "atmega644p",
            "atmega1284",
            "atmega1284p",
        ],
        spi: pair('B', 7, 5),
        i2c: pair('C', 0, 1),
        uarts: &[(0, PD1), (1, PD3)],
        is_wired_like_an_uno: false,
    },
    Family {
        names: &["attiny2313", "attiny2313a", "attiny4313"],
        spi: None,
        i2c: None,
        uarts: &[(0, PD1)],
        is_wired_like_an_uno: false,
    },
    Family {
        names: &["attiny13", "attiny13a", "attiny24", "attiny44", "attiny84", "attiny25", "attiny45", "attiny85"],
        spi: None,
        i2c: None,
        uarts: &[],
        is_wired_like_an_uno: false,
    },
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chip {
    /// As simavr and avr-gcc spell it.
    pub(super) name: &'static str,
    pub(crate) family: &'static Family,
}

impl Chip {
    pub(super) fn all() -> impl Iterator<Item = Chip> {
        FAMILIES.iter().flat_map(|family| family.names.iter().map(move |name| Chip { name, family }))
    }

    pub(crate) fn named(name: &str) -> Result<Chip> {
        Chip::all().find(|chip| chip.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let names: Vec<&str> = Chip::all().map(|chip| chip.name).collect();
            Error::new(format!("the chip \"{name}\" is not known"), format!("Choose from: {}.", names.join(", ")))
        })
    }

    /// The pin's number on an Uno, where A0 to A5 are 14 to 19.
    fn uno_number(self, pin: Pin) -> Option<u8> {
        let number = match (char::from(b'A' + pin.0 / 8), pin.0 % 8) {
            ('D', bit) => bit,
            ('B', bit @ 0..6) => 8 + bit,
            ('C', bit @ 0..6) => 14 + bit,
            _ => return None,
        };
        self.family.is_wired_like_an_uno.then_some(number)
    }

    /// For sorting pins as a board has them.
    pub(super) fn place_on_board(self, pin: Pin) -> (u8, u8) {
        (self.uno_number(pin).unwrap_or(u8::MAX), pin.0)
    }

    pub(super) fn pin_name(self, pin: Pin) -> String {
        match self.uno_number(pin) {
            Some(number @ ..14) => format!("D{number}"),
            Some(number) => format!("A{}", number - 14),
            None => pin.port_name(),
        }
    }

    /// A pin of an Uno as `12`, `D12`, `A4` or `PB4`.
    pub(crate) fn board_pin(self, name: &str) -> Result<Pin> {
        let is_called = |pin: &Pin| {
            let number = self.uno_number(*pin).map(|number| number.to_string());
            number.is_some_and(|number| {
                [number, self.pin_name(*pin), pin.port_name()].iter().any(|own| own.eq_ignore_ascii_case(name))
            })
        };
        Pin::each(u128::MAX).find(is_called).ok_or_else(|| {
            Error::new(format!("an Uno has no pin \"{name}\""), "Choose from D0 to D13 and A0 to A5.")
        })
    }
}
