//! Runs the drivers' links on a virtual board, a frame at a time.

use std::time::Duration;

use lcdscope_decoder::{Level, Time};
use lcdscope_senders::{Link, Pulse, PulseTiming};

use super::timing::Timing;
use crate::board::{Delay, Pin, Serial};
use crate::{Board, Waveform};

/// It keeps nothing from one frame to the next, so a clone is a fresh one.
#[derive(Debug)]
pub(super) struct Transmitter {
    board: Board,
    pin: Pin,
    serial: Serial,
    delay: Delay,
    /// When the last frame ended, on the board's clock.
    idle_since: Time,
}

impl Default for Transmitter {
    fn default() -> Transmitter {
        let (board, idle_since) = (Board::new(), Time::us(1));
        board.set_pin_cost(Time::ZERO);
        board.delay().wait(idle_since);
        let (pin, delay) = (board.pin("DATA").initially_high(), board.delay().in_picoseconds());
        Transmitter { pin, serial: board.serial(9600), delay, idle_since, board }
    }
}

impl Clone for Transmitter {
    fn clone(&self) -> Transmitter {
        Transmitter::default()
    }
}

impl Transmitter {
    pub(super) fn pulses(&mut self, value: u32, bits: u8, timing: &Timing, waveform: &mut Waveform) {
        let ticks = |time: Time| Duration::from_nanos(time.picos().max(0) as u64);
        let mut widths = PulseTiming::TEXT;
        widths.start = ticks(timing.start);
        [widths.zero, widths.one] = [timing.zero, timing.one].map(|(high, low)| (ticks(high), ticks(low)));
        let Ok(()) = Pulse::new(&mut self.pin, &mut self.delay, widths).send(value, bits);
        self.hand_over(waveform);
    }

    pub(super) fn character(&mut self, value: u32, bits: u8, baud: f64, waveform: &mut Waveform) {
        self.serial.set_baud(baud);
        if bits == 8 {
            let Ok(()) = lcdscope_senders::Serial::new(&mut self.serial, &mut self.delay).send(value, bits);
        } else {
            // A fault that a script asks for, and that no driver can make.
            self.serial.send(value, bits);
        }
        self.hand_over(waveform);
    }

    fn hand_over(&mut self, waveform: &mut Waveform) {
        let (mut high, mut since) = (true, self.idle_since);
        self.idle_since = self.board.take_edges(|edge| {
            waveform.hold(high, edge.time - since);
            (high, since) = (edge.level == Level::High, edge.time);
        });
        waveform.hold(high, self.idle_since - since);
    }
}
