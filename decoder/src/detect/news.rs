//! Tells which windows are worth judging: those in which something that is not explained yet has grown.

use super::candidate::{Candidate, Standing};
use super::contest::Winner;
use crate::base::{Frame, Span};
use crate::capture::{Capture, Edge};
use crate::link::{Decoder, Listener};
use crate::signal::{BUSY_EDGES, PinReader, Window};

const ADDRESSES: usize = 128;
/// With this many bytes written to it, a device has shown what it is.
const ENOUGH_BYTES: usize = 256;

/// What could still turn out to be another display's.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    pub(crate) channels: Vec<u32>,
    /// A bit for each I2C address.
    pub(crate) addresses: u128,
}

/// How much traffic one channel or address has had.
#[derive(Clone, Copy, Default)]
struct Amount {
    now: usize,
    judged: usize,
}

/// Counts the bytes that are written to each address of a bus.
struct Scout {
    clock: u32,
    pins: PinReader,
    decoder: Decoder,
}

struct Addresses {
    bytes: [Amount; ADDRESSES],
    current: usize,
}

impl Listener for Addresses {
    fn frame(&mut self, _span: Span, frame: Frame) {
        match frame {
            Frame::Address { value, .. } => self.current = usize::from(value >> 1),
            Frame::Data { acked: true, read: false, .. } => self.bytes[self.current].now += 1,
            _ => {}
        }
    }

    fn measures(&self) -> bool {
        false
    }
}

pub(super) struct News {
    /// By channel: its edges.
    edges: Vec<Amount>,
    addresses: Addresses,
    scouts: Vec<Scout>,
}

impl News {
    pub(super) fn new(channels: usize) -> News {
        let addresses = Addresses { bytes: [Amount::default(); ADDRESSES], current: 0 };
        News { edges: vec![Amount::default(); channels], addresses, scouts: Vec::new() }
    }

    /// Counts some edges, after which the capture has none before its horizon.
    pub(super) fn count(&mut self, edges: &[Edge], capture: &Capture) {
        edges.iter().for_each(|edge| self.edges[edge.channel as usize].now += 1);
        for Scout { pins, decoder, .. } in &mut self.scouts {
            pins.take_edges(edges, capture.horizon());
            let (changes, until) = pins.changes(capture.horizon());
            decoder.feed(changes, until.min(capture.span().end), &mut self.addresses);
        }
    }

    /// All that has come so far is judged, with these winners.
    pub(super) fn judged(&mut self, winners: &[Winner], window: &Window, capture: &mut Capture) {
        for Candidate { link, .. } in winners.iter().map(|winner| &winner.candidate) {
            let (clock, frames) = (link.wiring.pins[0].1, link.tuned.frames());
            let has_addresses = frames.iter().any(|entry| matches!(entry.1, Frame::Address { .. }));
            if has_addresses && self.scouts.iter().all(|scout| scout.clock != clock) {
                frames.iter().for_each(|&(span, frame)| self.addresses.frame(span, frame));
                let mut pins = PinReader::new(capture, &link.wiring, link.glitch, None);
                pins.take_edges(&window.levels().collect::<Vec<Edge>>(), window.end);
                self.scouts.push(Scout { clock, pins, decoder: link.tuned.decoder.clone() });
            }
        }
        self.edges.iter_mut().chain(&mut self.addresses.bytes).for_each(|amount| amount.judged = amount.now);
    }

    /// Once a display is found, whatever has been judged with much traffic is taken to stay what it is.
    pub(super) fn watch(&self, winners: &[Winner]) -> Watch {
        let found = || winners.iter().map(|winner| &winner.candidate);
        let is_busy = |channel: u32| self.edges[channel as usize].judged >= BUSY_EDGES;
        let has_display = found().any(|it| it.standing() == Standing::Display);
        let is_settled = |channel: u32| {
            let is_used = |it: &Candidate| {
                it.standing() > Standing::Guess && it.wiring().uses(channel) && is_busy(it.clock())
            };
            found().any(is_used) || has_display && is_busy(channel)
        };
        let is_open = |&address: &u8| {
            let is_taken = found().any(|it| it.opened.addresses.as_ref().is_some_and(|own| own.contains(&address)));
            !self.scouts.is_empty() && !is_taken && self.addresses.bytes[usize::from(address)].judged < ENOUGH_BYTES
        };
        Watch {
            channels: (0..self.edges.len() as u32).filter(|&channel| !is_settled(channel)).collect(),
            addresses: (0..ADDRESSES as u8).filter(is_open).fold(0, |set, address| set | 1 << address),
        }
    }

    /// Whether anything that is watched has over `factor` times the traffic that it was last judged with.
    pub(super) fn has_grown(&self, watch: &Watch, factor: usize) -> bool {
        let addresses =
            (0..ADDRESSES).filter(|address| watch.addresses >> address & 1 == 1).map(|it| self.addresses.bytes[it]);
        watch
            .channels
            .iter()
            .map(|&it| self.edges[it as usize])
            .chain(addresses)
            .any(|it| it.now > factor * it.judged)
    }
}
