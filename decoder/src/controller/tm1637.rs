//! The TM1637 driver of four or six 7-segment digits.

use nom::combinator::rest;
use nom::number::complete::u8 as byte;
use nom::{IResult, Parser};

use super::{Controller, Model, Pairing, Started, Traffic};
use crate::base::tally::share;
use crate::base::words::{hex, on_off};
use crate::base::{
    Criterion, Error, Evidence, Finding, GenericCommand, Notice, Output, Result, Role, Screen, SegmentScreen, Span,
    Time, criteria,
};
use crate::transport::{Access, Step, TwoWireBytes};

pub(crate) struct Tm1637;

criteria! {
    WRITES = 9.0, "writes of a few digits", "on I2C, three addresses in 128 begin like that";
    LONE_COMMANDS = 31.0, "a TM1637's commands between them", "on I2C, these would be reads of nothing from unusual addresses";
    OTHER_TRANSFERS = Criterion::RULES_OUT, "many transfers are no command of a TM1637", "I2C devices look like that";
}
const MOSTLY: f64 = 0.8;
const DIGITS: usize = 6;
const USUAL_DIGITS: usize = 4;
/// The bytes of one transfer that are kept. Those past the last digit are lost anyway.
const LONGEST_TRANSFER: usize = 64;
/// The share of the time for which the digits are lit, in sixteenths.
const BRIGHTNESS: [u8; 8] = [1, 2, 4, 10, 11, 12, 13, 14];

/// One transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command<'a> {
    Mode { fixed_address: bool },
    ReadKeys(&'a [u8]),
    FactoryTest,
    Write { address: u8, patterns: &'a [u8] },
    Display { on: bool, brightness: u8 },
    Unknown(&'a [u8]),
}

fn parse(input: &[u8]) -> IResult<&[u8], Command<'_>> {
    (byte, rest)
        .map(|(code, rest): (u8, &[u8])| match code {
            0x40 | 0x44 => Command::Mode { fixed_address: code == 0x44 },
            0x42 => Command::ReadKeys(rest),
            0x48 | 0x4C => Command::FactoryTest,
            0xC0..=0xC5 => Command::Write { address: code & 7, patterns: rest },
            0x80..=0x8F => Command::Display { on: code & 8 != 0, brightness: code & 7 },
            _ => Command::Unknown(input),
        })
        .parse(input)
}

fn describe(command: Command<'_>) -> GenericCommand {
    match command {
        Command::Mode { fixed_address } => {
            let text = if fixed_address { "write at a fixed address" } else { "write at rising addresses" };
            GenericCommand::new("mode", text).with("fixed_address", fixed_address)
        }
        Command::ReadKeys(keys) => {
            GenericCommand::new("read-keys", format!("read keys {}", hex(keys))).with("bytes", keys)
        }
        Command::FactoryTest => GenericCommand::new("factory", "factory test"),
        Command::Write { address, patterns } => {
            let text =
                format!("write \"{}\" ({}) at digit {address}", SegmentScreen::new(patterns).text(), hex(patterns));
            GenericCommand::new("write", text).with("address", address).with("segments", patterns)
        }
        Command::Display { on, brightness } => {
            let text = format!("display {}, brightness {}/16", on_off(on), BRIGHTNESS[usize::from(brightness)]);
            GenericCommand::new("display", text).with("on", on).with("brightness", brightness)
        }
        Command::Unknown(bytes) => {
            GenericCommand::new("unknown", format!("unknown command {}", hex(bytes))).with("bytes", bytes)
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Chip {
    patterns: [u8; DIGITS],
    shown_digits: usize,
    fixed_address: bool,
    /// Absent until a display command comes. It is taken to be on until then.
    is_on: Option<bool>,
    has_been_on: bool,
    /// The highest digit that ever had a lit segment.
    last_lit: Option<usize>,
    transfer: Vec<u8>,
    span: Span,
}

impl Chip {
    fn end_transfer(&mut self, out: &mut dyn Output) {
        if let Ok((_, command)) = parse(&self.transfer) {
            out.command(self.span, describe(command).into());
            if let Command::Unknown(bytes) = command {
                out.finding(
                    self.span,
                    Finding::warning("unknown", format!("the TM1637 has no command {:02X}", bytes[0])),
                );
            }
        }
        self.transfer.clear();
    }
}

impl Model for Chip {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        self.span =
            Span::new(if self.transfer.is_empty() { access.span.start } else { self.span.start }, access.span.end);
        if self.transfer.len() < LONGEST_TRANSFER {
            self.transfer.push(access.byte());
        }
        // Each byte takes effect as it arrives.
        let (mut patterns, mut is_on) = (self.patterns, self.is_on);
        match parse(&self.transfer).map(|parsed| parsed.1) {
            Ok(Command::Mode { fixed_address }) => self.fixed_address = fixed_address,
            Ok(Command::Display { on, .. }) => is_on = Some(on),
            Ok(Command::Write { address, patterns: [earlier @ .., _] }) => {
                let digit = usize::from(address) + if self.fixed_address { 0 } else { earlier.len() };
                if let Some(pattern) = patterns.get_mut(digit) {
                    *pattern = access.byte();
                    self.last_lit = self.last_lit.max(Some(digit).filter(|_| *pattern != 0));
                }
            }
            _ => {}
        }
        if (patterns, is_on) != (self.patterns, self.is_on) {
            out.screen_changes(access.span.end, &|| self.screen());
            (self.patterns, self.is_on, self.has_been_on) =
                (patterns, is_on, self.has_been_on || is_on == Some(true));
        }
    }

    fn notice(&mut self, _span: Span, _notice: Notice, out: &mut dyn Output) {
        self.end_transfer(out);
    }

    fn finish(&mut self, end: Time, out: &mut dyn Output) {
        self.end_transfer(out);
        if self.last_lit.is_some() && self.is_on == Some(false) && !self.has_been_on {
            let message = "patterns are written, but every display command says display off, so it stays dark; set the \
                driver's brightness, which sends 88 to 8F";
            out.finding(Span::new(end, end), Finding::warning("dark", message));
        }
    }

    fn screen(&self) -> Screen {
        let patterns = if self.is_on == Some(false) { [0; DIGITS] } else { self.patterns };
        Screen::Segments(SegmentScreen::new(&patterns[..self.shown_digits]))
    }
}

/// The digits that the traffic lights: four, or six.
fn digits_in_use(traffic: &Traffic<'_>) -> usize {
    let mut trial = Chip::default();
    trial.replay(traffic.steps, &mut ());
    if trial.last_lit >= Some(USUAL_DIGITS) { DIGITS } else { USUAL_DIGITS }
}

impl Controller for Tm1637 {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("tm1637", &TwoWireBytes).limited_by("tm1637")] }
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let transfers =
            traffic.steps.split(|step| matches!(step, Step::Notice(..))).filter(|steps| !steps.is_empty());
        let (mut all, mut proper, mut writes, mut alone) = (0, 0, 0, 0);
        for steps in transfers {
            let bytes: Vec<u8> = Traffic { steps, ..*traffic }.accesses().map(Access::byte).collect();
            let command = parse(&bytes).ok().map(|parsed| parsed.1);
            let is_write = matches!(command, Some(Command::Write { patterns, .. }) if (1..=DIGITS + 2).contains(&patterns.len()));
            let is_alone =
                bytes.len() == 1 && matches!(command, Some(Command::Mode { .. } | Command::Display { .. }));
            proper += usize::from(is_write || is_alone || matches!(command, Some(Command::ReadKeys([_]))));
            (all, writes, alone) = (all + 1, writes + usize::from(is_write), alone + usize::from(is_alone));
        }
        let is_typical = share(proper, all) >= MOSTLY && writes > 0 && (alone > 0 || writes == all && all > 1);
        Evidence::default()
            .check(WRITES, writes > 0)
            .check(LONE_COMMANDS, is_typical && alone > 0)
            .check(OTHER_TRANSFERS, !is_typical)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let shown_digits = match traffic.settings.size {
            None => digits_in_use(traffic),
            Some(size) if size.height == 1 && (1..=DIGITS).contains(&size.width.into()) => size.width.into(),
            Some(size) => {
                return Err(Error::new(format!("a TM1637 cannot drive {size} digits"), "Give 4x1 or 6x1."));
            }
        };
        Ok(Started {
            settings: vec![format!("{shown_digits} digits")],
            ..Started::new(Chip { shown_digits, ..Chip::default() })
        })
    }

    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        traffic.settings.size.is_none() && digits_in_use(traffic) < DIGITS
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{reading, run};
    use super::*;

    #[test]
    fn the_address_steps_or_stays_and_a_lit_fifth_digit_makes_six() {
        let shown = |text: &str| reading(&run(&Tm1637, text).screen);
        assert_eq!(shown("[ +40 ] [ +C0 +06 +DB +6D +6F +00 +00 ] [ +8F ]"), "12.59");
        assert_eq!(shown("[ +44 ] [ +C1 +06 +5B ]"), " 2  ");
        assert_eq!(shown("[ +C4 +06 +5B +4F ]"), "    12");
    }

    #[test]
    fn a_brightness_that_was_never_set_leaves_it_dark() {
        let outcome = run(&Tm1637, "[ +40 ] [ +C0 +06 ] [ +80 ]");
        assert_eq!(
            (reading(&outcome.screen).as_str(), outcome.faults()),
            ("    ", vec!["warning dark".to_owned()])
        );
        assert_eq!(run(&Tm1637, "[ +C0 +06 ] [ +8F ] [ +80 ]").faults(), [""; 0]);
    }

    #[test]
    fn reads_of_an_eeprom_are_not_its_traffic() {
        assert!(run(&Tm1637, "[ +05 +00 ] [ +85 +12 +34 ]").points < 0.0);
    }
}
