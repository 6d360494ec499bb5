//! The words that flags, scripts and JSON use for protocols, pins and hardware variants.

use crate::keyword::keywords;

keywords! {
    /// What is spoken on the captured pins.
    Protocol, "protocol" {
        /// The PFS154 text adapter, by pulse width.
        StxPulse = "stx-pulse",
        /// The PFS154 text adapter, at 9600 baud.
        StxUart = "stx-uart",
        /// The Arduino text adapter, at 4800 baud.
        StxArduino = "stx-arduino",
        /// The PFS154 driver of four 7-segment digits.
        Seg7Pulse = "seg7-pulse",
        /// The pins of multiplexed 7-segment digits.
        Seg7Mux = "seg7-mux",
        /// The 4-bit or 8-bit bus of a text LCD.
        Hd44780 = "hd44780",
        /// A text LCD behind a PCF8574 backpack.
        Hd44780I2c = "hd44780-i2c",
        Uc1601I2c = "uc1601-i2c",
        Uc1601Spi = "uc1601-spi",
        Uc1601Spi3 = "uc1601-spi3",
        Uc1601Parallel = "uc1601-8080",
        Uart = "uart",
        I2c = "i2c",
        Spi = "spi",
    }
}

impl Protocol {
    /// Whether it is the data wire of an adapter for a text LCD.
    pub fn is_text_adapter(self) -> bool {
        matches!(self, Protocol::StxPulse | Protocol::StxUart | Protocol::StxArduino)
    }

    /// Whether it is the data wire of any adapter.
    pub fn is_adapter(self) -> bool {
        self.is_text_adapter() || self == Protocol::Seg7Pulse
    }

    /// Whether it drives a display, unlike a bare link.
    pub fn has_display(self) -> bool {
        !matches!(self, Protocol::Uart | Protocol::I2c | Protocol::Spi)
    }

    /// The baud rate that an adapter listens at.
    pub fn baud(self) -> Option<f64> {
        match self {
            Protocol::StxUart => Some(9600.0),
            Protocol::StxArduino => Some(4800.0),
            _ => None,
        }
    }
}

keywords! {
    /// The job of a pin. `dig0` is the rightmost digit.
    Role, "pin role" {
        Data = "data",
        Rs = "rs", Rw = "rw", E = "e",
        D0 = "d0", D1 = "d1", D2 = "d2", D3 = "d3", D4 = "d4", D5 = "d5", D6 = "d6", D7 = "d7",
        Scl = "scl", Sda = "sda",
        Sck = "sck", Mosi = "mosi", Miso = "miso", Cs = "cs", Cd = "cd", Wr = "wr", Rd = "rd",
        A = "a", B = "b", C = "c", D = "d", F = "f", G = "g", Dp = "dp",
        Dig0 = "dig0", Dig1 = "dig1", Dig2 = "dig2", Dig3 = "dig3",
        Dig4 = "dig4", Dig5 = "dig5", Dig6 = "dig6", Dig7 = "dig7",
    }
}

impl Role {
    /// The segment lines, from bit 0 of a pattern up. Segment `e` shares its role with the LCD's enable pin.
    pub const SEGMENTS: [Role; 8] = [Role::A, Role::B, Role::C, Role::D, Role::E, Role::F, Role::G, Role::Dp];
    /// The digit select lines, from the right.
    pub const DIGITS: [Role; 8] =
        [Role::Dig0, Role::Dig1, Role::Dig2, Role::Dig3, Role::Dig4, Role::Dig5, Role::Dig6, Role::Dig7];

    /// This role's place in a set of pins.
    pub const fn bit(self) -> u64 {
        1 << self as u32
    }

    pub(crate) const fn set(roles: &[Role]) -> u64 {
        match roles {
            [] => 0,
            [first, rest @ ..] => first.bit() | Role::set(rest),
        }
    }
}

keywords! {
    /// Which side of its LEDs a 7-segment digit has in common.
    Common, "common side" {
        /// A segment lights when its line is high.
        Cathode = "cathode",
        /// A segment lights when its line is low.
        Anode = "anode",
    }
}

keywords! {
    /// The character ROM of an HD44780.
    Rom, "character ROM" {
        /// Japanese, the usual one.
        A00 = "a00",
        /// European.
        A02 = "a02",
    }
}

keywords! {
    /// How a PCF8574 backpack is wired to its LCD.
    Backpack, "backpack" {
        /// YwRobot, DFRobot, SainSmart, Funduino.
        Common = "common",
        /// Robot Arduino LCM1602: the common map, with the backlight on when low.
        Lcm1602 = "lcm1602",
        /// mjkdz and GY-I2CLCD.
        Mjkdz = "mjkdz",
        /// ElectroFun LCDXIO.
        Lcdxio = "lcdxio",
    }
}

keywords! {
    /// The supply of an HD44780, which sets its bus timing.
    Supply, "supply" {
        /// 4.5 to 5.5 V.
        FiveVolts = "5v",
        /// 2.7 to 4.5 V.
        ThreeVolts = "3v",
    }
}

keywords! {
    /// An I2C speed class.
    I2cSpeed, "I2C speed class" {
        /// Up to 100 kHz.
        Standard = "standard",
        /// Up to 400 kHz.
        Fast = "fast",
        /// Up to 1 MHz.
        FastPlus = "fast-plus",
        /// Up to 3.4 MHz.
        HighSpeed = "high-speed",
    }
}
