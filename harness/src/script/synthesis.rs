//! A script as the signals of a sender's pins, made anew each time that they are gone through.

use lcdscope_decoder::{Error, Level, ProtocolId, Result, Time};

use super::drawing::Artist;
use super::player::unmet;
use super::stimulus::{LONGEST, too_long};
use super::{Script, Step, Stimulus, Unmet};
use crate::Waveform;
use crate::export::{Signals, Visitor};
use crate::trace::DATA;

/// A longer text is sent in pieces, so that no line of a script needs much memory.
const LONGEST_PRINT: usize = 256;

pub(super) struct Synthesis<'a> {
    script: &'a Script,
    protocol: ProtocolId,
    channels: Vec<String>,
    /// The `expect` lines that the reference model did not meet.
    pub(super) unmet: Vec<Unmet>,
}

impl Synthesis<'_> {
    pub(super) fn new(script: &Script, protocol: ProtocolId) -> Result<Synthesis<'_>> {
        let channels = if protocol.is_adapter() {
            vec![DATA.to_owned()]
        } else {
            Artist::new(protocol)?.lcd.finish().channels
        };
        Ok(Synthesis { script, protocol, channels, unmet: Vec::new() })
    }

    fn place(&self, line: u64) -> impl Fn(Error) -> Error {
        move |error| error.at_line(line).in_file(&self.script.name)
    }

    fn play_wire(&mut self, visit: Visitor<'_>) -> Result<Time> {
        let (mut stimulus, mut wire) =
            (Stimulus::new(self.protocol)?, JoinedWire { now: Time::ZERO, high: true, visit });
        (wire.visit)(Time::ZERO, 1)?;
        self.unmet.clear();
        for (line, step) in &self.script.steps {
            if wire.now > LONGEST {
                return Err(self.place(*line)(too_long()));
            }
            let mut send = |step: &Step| {
                stimulus.apply(step).map_err(self.place(*line))?;
                wire.add(&stimulus.wire().take_frames())
            };
            match step {
                Step::Print(codes) if codes.len() > LONGEST_PRINT && self.protocol.is_text_adapter() => {
                    codes.chunks(LONGEST_PRINT).try_for_each(|piece| send(&Step::Print(piece.to_vec())))?;
                }
                Step::Expect(expectation) => {
                    wire.add(&stimulus.wire().take())?;
                    self.unmet.extend(unmet(*line, expectation, &stimulus, stimulus.screen()));
                }
                _ => send(step)?,
            }
        }
        wire.add(&stimulus.wire().take()).map(|()| wire.now)
    }

    fn play_bus(&self, visit: Visitor<'_>) -> Result<Time> {
        let (mut artist, mut levels) = (Artist::new(self.protocol)?, 0);
        let mut add = |edges: &[lcdscope_decoder::Edge]| {
            edges.iter().try_for_each(|edge| {
                levels = levels & !(1 << edge.channel) | u64::from(edge.level == Level::High) << edge.channel;
                visit(edge.time, levels)
            })
        };
        for (line, step) in &self.script.steps {
            artist.apply(step).map_err(self.place(*line))?;
            add(&artist.lcd.take_edges())?;
        }
        let rest = artist.lcd.finish();
        add(&rest.edges).map(|()| rest.span.end)
    }
}

impl Signals for Synthesis<'_> {
    fn channels(&self) -> &[String] {
        &self.channels
    }

    fn play(&mut self, visit: Visitor<'_>) -> Result<Time> {
        if self.protocol.is_adapter() { self.play_wire(visit) } else { self.play_bus(visit) }
    }
}

/// Waveforms end to end.
struct JoinedWire<'a> {
    now: Time,
    high: bool,
    visit: Visitor<'a>,
}

impl JoinedWire<'_> {
    fn add(&mut self, waveform: &Waveform) -> Result<()> {
        let start = self.now;
        for (high, end) in waveform.stretches().filter(|stretch| stretch.1 > Time::ZERO) {
            if std::mem::replace(&mut self.high, high) != high {
                (self.visit)(self.now, high.into())?;
            }
            self.now = start + end;
        }
        Ok(())
    }
}
