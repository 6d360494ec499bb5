//! The words that flags, scripts and JSON use for variants of the hardware.

use super::keyword::keywords;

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

keywords! {
    /// How an LED matrix is wired to its driver.
    Module, "matrix module" {
        /// A register holds a row. These are the blue boards that come four in a line.
        Fc16 = "fc16",
        /// A register holds a column.
        Generic = "generic",
    }
}
