//! Parallel buses. They have no check of their own, so their names or their controller's traffic must prove them.

mod decoder;
mod line_order;
mod pins;
#[cfg(test)]
mod tests;

use decoder::TwoEnables;
pub use decoder::{EnableBus, StrobeBus};

use super::contract::{LinkType, PinSearch, SERIAL_RULES, Trial, Tuned};
use crate::base::Role::{self, *};
use crate::base::time::median;
use crate::base::{Criterion, Evidence, Frame, Note, Result, Rule, Setting, Settings, Time, criteria};
use crate::signal::{Channels, Wiring};

criteria! {
    STROBES = 4.0, "strobes", "data that holds still at them says little";
    LCD_NAMES = 12.0, "every pin is named for a text LCD", "no other device has these pins, so they keep a broken bus";
    SEARCHED_ORDER = -3.0, up to 3, "the order of the lines was searched for",
        "that finds some sense in any traffic, and three times as much on eight lines";
    HANDSHAKE = -40.0, "two further lines pulse in turn with the strobe", "a display answers no strobe, but GPIB and printers do";
    LINES_LEFT_OUT = -5.0, up to 4, "further lines change with the strobes, as the data does", "they make it a wider bus";
    NO_STROBE = Criterion::RULES_OUT, "nothing is strobed", "then there is no traffic";
    TOO_FAST = Criterion::RULES_OUT, "bytes come under 8 µs apart", "no text LCD is that fast, but a processor's bus is";
}
const FASTEST_BYTE: Time = Time::us(8);
const LOW_NIBBLE: [Role; 4] = [D0, D1, D2, D3];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ParallelLink {
    /// 4 or 8 lines, latched as an enable pin falls.
    Enable,
    /// 8 lines, latched as a write pin rises.
    Strobe,
}

impl LinkType for ParallelLink {
    fn needed_pins(&self) -> &'static [Role] {
        match self {
            ParallelLink::Enable => &[E, Rs, D4, D5, D6, D7],
            ParallelLink::Strobe => &[Wr, Cd, D0, D1, D2, D3, D4, D5, D6, D7],
        }
    }

    fn optional_pins(&self) -> &'static [Role] {
        if *self == ParallelLink::Enable { &[Rw, E2, D0, D1, D2, D3] } else { &[Cs, Rd] }
    }

    fn invertible_pins(&self) -> &'static [Role] {
        if *self == ParallelLink::Enable { &[] } else { &[Cs] }
    }

    fn select_pin(&self) -> Option<Role> {
        (*self == ParallelLink::Strobe).then_some(Cs)
    }

    fn telling_pins(&self) -> &'static [Role] {
        &self.needed_pins()[..2]
    }

    /// Analyzers call their channels D0 to D7, so those names alone do not make a bus eight bits wide.
    fn named_wirings(&self, channels: &Channels<'_>) -> Vec<Wiring> {
        let mut wirings =
            channels.completed(Wiring::default(), &[self.needed_pins(), self.optional_pins()].concat());
        let is_given = LOW_NIBBLE.iter().any(|&role| channels.given_for(role).is_some());
        for wiring in wirings.iter_mut().filter(|_| *self == ParallelLink::Enable && !is_given) {
            let lines: Option<Vec<u32>> = LOW_NIBBLE.iter().map(|&role| wiring.channel(role)).collect();
            if !lines.is_some_and(|lines| lines.iter().any(|&line| channels.window.moves(line))) {
                wiring.pins.retain(|pin| !LOW_NIBBLE.contains(&pin.0));
            }
        }
        wirings
    }

    fn wirings(&self, search: &PinSearch<'_>) -> Vec<Wiring> {
        pins::wirings(search, self.needed_pins(), *self == ParallelLink::Enable)
    }

    /// A bus is four pins wide or eight.
    fn missing_pins(&self, wiring: &Wiring) -> Vec<Role> {
        let is_wide = wiring.wired() & Role::set(&LOW_NIBBLE) != 0;
        let is_needed = |role: &Role| self.needed_pins().contains(role) || is_wide && LOW_NIBBLE.contains(role);
        Role::ALL.iter().copied().filter(|role| is_needed(role) && wiring.channel(*role).is_none()).collect()
    }

    fn tune(&self, trial: &Trial<'_>, _settings: &mut Settings) -> Result<Tuned> {
        let (sample, is_enable, is_named) =
            (trial.sample, *self == ParallelLink::Enable, trial.are_named(self.needed_pins()));
        let is_wide = sample.has(D0);
        let mut tuned = match self {
            ParallelLink::Strobe => Tuned::new(StrobeBus::new(), sample),
            ParallelLink::Enable if sample.has(E2) => Tuned::new(TwoEnables::new(is_wide), sample),
            ParallelLink::Enable => Tuned::new(EnableBus::new(is_wide), sample),
        };
        let writes = tuned.frames().iter().filter(|entry| matches!(entry.1, Frame::Strobe { read: false, .. }));
        let writes: Vec<Time> = writes.map(|entry| entry.0.end).collect();
        let is_fast = median(writes.windows(3).map(|three| three[2] - three[0])) < Some(FASTEST_BYTE);
        let has_strobes = !tuned.frames().is_empty();
        let (is_answered, left_out) =
            if is_named { (false, 0) } else { pins::bystanders(trial.channels, trial.wiring, is_enable) };
        tuned.evidence = Evidence::default()
            .check(STROBES, has_strobes)
            .check(LCD_NAMES, is_enable && is_named)
            .count(SEARCHED_ORDER, usize::from(!is_named) * if is_wide { 3 } else { 1 })
            .check(HANDSHAKE, is_answered)
            .count(LINES_LEFT_OUT, left_out)
            .check(NO_STROBE, !has_strobes)
            .check(TOO_FAST, is_enable && is_fast && !is_named)
            .explaining(has_strobes.into());
        tuned.settings.extend(is_enable.then(|| format!("{} data pins", if is_wide { 8 } else { 4 })));
        let text =
            "the pins are put in the order that makes most sense of the traffic, so crossed wires do not show";
        tuned.notes.extend((!is_named).then(|| Note::new(text).with_hint(Setting::Pin.to("ROLE=CHANNEL"))));
        Ok(tuned)
    }

    fn sample_length(&self) -> usize {
        if *self == ParallelLink::Enable { 4096 } else { 1 << 16 }
    }

    fn lacks(&self, rule: Rule) -> bool {
        SERIAL_RULES.contains(&rule)
    }
}
