//! The 4-bit bus of a text LCD on the port of an expander.

use super::{Direct, Opened, Port, Receiver};
use crate::base::tally::share;
use crate::base::{Change, Evidence, Frame, Note, Notice, Role, Rule, Setting, Span, Time, criteria};
use crate::link::{EnableBus, Link, LinkKind, Listener};

criteria! {
    ENABLE_STROBES = 8.0, "strobes of an enable pin", "drivers drop E alone in every second or third write";
    NO_ENABLE_STROBES = -20.0, "the enable pin seldom falls alone", "any pin of a busy port falls now and then, and a count reads like addresses";
}
/// Two bytes take four strobes, and no driver takes more than five writes for one.
const LEAST_STROBES: usize = 4;
const LEAST_SHARE: f64 = 0.2;

/// Which port pin carries what.
#[derive(Clone, Copy, Debug)]
pub(super) struct PinMap {
    pub(super) rs: u8,
    /// Absent where R/W is grounded.
    pub(super) rw: Option<u8>,
    pub(super) enable: u8,
    /// D4 to D7.
    pub(super) data: [u8; 4],
    /// A bit for each pin that lights the backlight, and whether it does so when high.
    pub(super) backlight: (u16, bool),
}

impl PinMap {
    fn levels(self, port: u16) -> u64 {
        let pin = |index: u8, role: Role| u64::from(port >> index & 1) * role.bit();
        let data: u64 = self.data.iter().zip(&Role::BUS[4..]).map(|(&index, &role)| pin(index, role)).sum();
        pin(self.rs, Role::Rs) | self.rw.map_or(0, |rw| pin(rw, Role::Rw)) | pin(self.enable, Role::E) | data
    }

    /// The successive port values between which E falls.
    pub(super) fn falls(self, ports: &[u16]) -> impl Iterator<Item = &[u16]> {
        ports.windows(2).filter(move |pair| (pair[0] & !pair[1]) >> self.enable & 1 == 1)
    }

    pub(super) fn evidence(self, ports: &[u16]) -> Evidence {
        let tidy = self.falls(ports).filter(|pair| pair[0] ^ pair[1] == 1 << self.enable).count();
        let is_strobed = tidy >= LEAST_STROBES && share(tidy, ports.len()) >= LEAST_SHARE;
        Evidence::default().check(if is_strobed { ENABLE_STROBES } else { NO_ENABLE_STROBES }, true)
    }
}

/// Turns port values into the strobes that the LCD sees. The timeline's frames stay those of the expander's own bus.
#[derive(Clone, Debug)]
pub(super) struct LcdPins {
    map: PinMap,
    levels: Option<u64>,
    bus: EnableBus,
}

impl LcdPins {
    pub(super) fn new(map: PinMap) -> LcdPins {
        LcdPins { map, levels: None, bus: EnableBus::new(false) }
    }

    /// The port takes a value at the end of `span`.
    pub(super) fn set(&mut self, span: Span, port: u16, to: &mut dyn Receiver) {
        self.change(span.end, self.map.levels(port), to);
        let (pins, when_high) = self.map.backlight;
        if pins != 0 {
            to.notice(span, Notice::Backlight(if when_high { port & pins != 0 } else { !port & pins != 0 }));
        }
    }

    /// A read of the port shows what the LCD drives onto the data pins, and sets nothing.
    pub(super) fn read(&mut self, span: Span, port: u16, to: &mut dyn Receiver) {
        let data = Role::set(&Role::BUS);
        if let Some(levels) = self.levels.filter(|levels| levels & Role::Rw.bit() != 0) {
            self.change(span.end, levels & !data | self.map.levels(port) & data, to);
        }
    }

    fn change(&mut self, now: Time, levels: u64, to: &mut dyn Receiver) {
        let before = self.levels.replace(levels);
        if before.is_none() {
            self.bus.triggered = levels & Role::E.bit() != 0;
        }
        self.bus.feed(Change::new(now, levels, before.map_or(0, |before| before ^ levels)), &mut Strobes(to));
    }
}

/// An expander's port with what is to be said about its timing.
pub(super) fn opened(port: impl Port + 'static, evidence: Evidence, settings: Vec<String>) -> Opened {
    let caveat = Note::new("the driver changes RS and raises E in one byte, which usually works in practice")
        .with_hint(Setting::Allow.to(Rule::AddressSetup));
    Opened { evidence, settings, caveats: vec![(Rule::AddressSetup, caveat)], ..Opened::new(port) }
}

struct Strobes<'a>(&'a mut dyn Receiver);

impl Listener for Strobes<'_> {
    fn frame(&mut self, span: Span, frame: Frame) {
        Direct::on(LinkKind::EnableBus).frame(span, frame, self.0);
    }

    fn interval(&mut self, rule: Rule, span: Span) {
        if span.length() == Time::ZERO {
            self.0.output().simultaneous(rule, span.end);
        } else {
            self.0.output().interval(rule, span);
        }
    }
}
