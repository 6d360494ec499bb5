//! `hd44780-i2c`: each byte to a PCF8574 sets the pins of an HD44780.

use super::i2c::{Addressee, Bus};
use super::stack::{Reader, Stack};
use super::text_lcd::Controller;
use super::{Context, Output, Prepared, most_frequent, share};
use crate::display::Screen;
use crate::link::{Change, EnableBus, Link, Listener};
use crate::timing::Rule;
use crate::{Backpack, Frame, Result, Role, Span, Time};

/// Which port pin carries what.
#[derive(Clone, Copy, Debug)]
struct PinMap {
    rs: u8,
    rw: u8,
    enable: u8,
    d4: u8,
    /// The pin, and whether it lights the backlight when high.
    backlight: Option<(u8, bool)>,
}

impl PinMap {
    fn of(backpack: Backpack) -> PinMap {
        let common = PinMap { rs: 0, rw: 1, enable: 2, d4: 4, backlight: Some((3, true)) };
        match backpack {
            Backpack::Common => common,
            Backpack::Lcm1602 => PinMap { backlight: Some((3, false)), ..common },
            Backpack::Mjkdz => PinMap { rs: 6, rw: 5, enable: 4, d4: 0, backlight: Some((7, false)) },
            Backpack::Lcdxio => PinMap { rs: 4, rw: 5, enable: 6, d4: 0, backlight: None },
        }
    }

    fn levels(self, port: u8) -> u64 {
        let pin = |index: u8, role: Role| u64::from(port >> index & 1) * role.bit();
        let data = u64::from(port >> self.d4 & 0x0F) * Role::D4.bit();
        pin(self.rs, Role::Rs) | pin(self.rw, Role::Rw) | pin(self.enable, Role::E) | data
    }

    /// The share of the bytes that belong to a tidy strobe: E high, and then only E dropped.
    fn strobe_share(self, bytes: &[u8]) -> f64 {
        let enable = 1 << self.enable;
        share(
            2 * bytes.windows(2).filter(|pair| pair[0] & enable != 0 && pair[1] == pair[0] ^ enable).count(),
            bytes.len(),
        )
    }
}

/// The port expander, as a source of strobes.
#[derive(Clone, Debug)]
struct Expander {
    address: u8,
    map: PinMap,
    addressee: Addressee,
    levels: Option<u64>,
    bus: EnableBus,
}

impl Expander {
    /// Returns what a write sets the port to.
    fn frame(&mut self, span: Span, frame: Frame, listener: &mut impl Listener) -> Option<u8> {
        let (_, port, read) = self.addressee.byte(frame).filter(|byte| byte.0 == self.address)?;
        let mut levels = self.map.levels(port);
        if read {
            // A read shows what the LCD drives onto the data pins, and sets nothing.
            let data = 0x0F * Role::D4.bit();
            levels = self.levels.filter(|pins| pins & Role::Rw.bit() != 0)? & !data | levels & data;
        }
        let moved = self.levels.replace(levels).map_or(0, |before| before ^ levels);
        self.bus.feed(Change::new(span.end, levels, moved), listener);
        (!read).then_some(port)
    }
}

#[derive(Clone, Debug)]
struct BackpackReader(Expander, Controller);

pub(super) fn prepare(context: &Context<'_>) -> Result<Prepared> {
    let bus = Bus::new(context);
    let addresses = || bus.writes().map(|write| write.0);
    let usual = most_frequent(addresses().filter(|address| matches!(address, 0x20..=0x27 | 0x38..=0x3F)));
    let address =
        context.options.address.or(usual.or(most_frequent(addresses())).map(|found| found.0)).unwrap_or(0x27);
    let bytes: Vec<u8> = bus.writes().filter(|write| write.0 == address).map(|write| write.1).collect();
    let fits = |backpack: &Backpack| PinMap::of(*backpack).strobe_share(&bytes) >= 0.4;
    let backpack =
        context.options.backpack.or(Backpack::ALL.iter().copied().find(fits)).unwrap_or(Backpack::Common);

    let mut expander = Expander {
        address,
        map: PinMap::of(backpack),
        addressee: Addressee::default(),
        levels: None,
        bus: EnableBus::new(false),
    };
    expander.bus.triggered = bytes.first().is_some_and(|port| port >> expander.map.enable & 1 == 1);
    let (mut trial, mut strobes) = (expander.clone(), Vec::new());
    for &(span, frame) in &bus.frames {
        trial.frame(span, frame, &mut strobes);
    }
    let (mut traits, link_fit) = (bus.traits.clone(), bus.traits.fit);
    let controller = Controller::for_strobes(context, &strobes, &mut traits)?;
    traits.fit = link_fit;
    traits.foreign |= !fits(&backpack) || strobes.len() < 4 || usual.is_none() && context.options.address.is_none();
    traits.settings.extend([format!("address {address:02X}"), format!("{backpack} pin map")]);
    Ok(Stack(bus.link, BackpackReader(expander, controller)).prepared(traits))
}

impl Reader for BackpackReader {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        let port = self.0.frame(span, frame, &mut Pins { controller: &mut self.1, out });
        if let (Some(port), Some((pin, when_high))) = (port, self.0.map.backlight) {
            self.1.set_backlight(span.end, (port >> pin & 1 == 1) == when_high, out);
        }
    }

    fn finish(&mut self, end: Time, out: &mut Output<'_>) {
        self.1.finish(end, out);
    }

    fn screen(&self) -> Option<Screen> {
        self.1.screen()
    }
}

/// Hands the strobes behind the expander to the controller. The timeline's frames stay those of the I2C bus.
struct Pins<'a, 'b> {
    controller: &'a mut Controller,
    out: &'a mut Output<'b>,
}

impl Listener for Pins<'_, '_> {
    fn frame(&mut self, span: Span, frame: Frame) {
        self.controller.frame(span, frame, self.out);
    }

    fn interval(&mut self, rule: Rule, span: Span) {
        // Pins that one byte sets move together, whatever the sample rate.
        self.out.interval(rule, span, span.length() == Time::ZERO);
    }
}
