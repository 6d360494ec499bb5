//! What a device's pins did.

use lcdscope_decoder::{Capture, Edge, Error, Level, Result, Span, Time};

use crate::Waveform;

/// The name of the channel that carries the stimulus.
pub(crate) const DATA: &str = "DATA";

/// A short capture, held in memory.
///
/// Text boards have the channels `DATA`, `RS`, `E` and `D4` to `D7`. The 7-segment board has `DATA`, `A` to `G`,
/// `DP` and `DIG0` (rightmost) to `DIG3`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The names of the channels.
    pub channels: Vec<String>,
    /// Samples per second, or `None` where the times are exact.
    pub samplerate: Option<f64>,
    /// The stretch of time that it covers.
    pub span: Span,
    /// Each channel's initial level, then the changes in order of time.
    pub edges: Vec<Edge>,
    /// The contrast setting at the end, where the device can see it.
    pub contrast: Option<u8>,
}

impl Trace {
    /// The waveform on the one channel `DATA`.
    pub fn from_waveform(waveform: &Waveform) -> Trace {
        let mut trace = TraceBuilder::new(vec![DATA.to_owned()], None, 1);
        for (index, time) in waveform.toggles().iter().enumerate() {
            trace.set(*time, index as u32 % 2);
        }
        trace.finish(waveform.length())
    }

    /// Adds `next` at the end, shifted so that it begins where this trace ends. The channels must be the same.
    pub fn append(&mut self, next: &Trace) -> Result<()> {
        if self.channels != next.channels {
            let (ours, theirs) = (self.channels.join(", "), next.channels.join(", "));
            let cause = format!("a trace of {theirs} cannot continue one of {ours}");
            return Err(Error::new(cause, "Join only traces that come from one device."));
        }
        let mut levels: Vec<Option<Level>> = vec![None; self.channels.len()];
        let mut unknown = levels.len();
        for edge in self.edges.iter().rev() {
            if let Some(level @ None) = levels.get_mut(edge.channel as usize) {
                *level = Some(edge.level);
                unknown -= 1;
            }
            if unknown == 0 {
                break;
            }
        }
        let shift = self.span.end - next.span.start;
        for edge in &next.edges {
            let before = levels.get_mut(edge.channel as usize).and_then(|level| level.replace(edge.level));
            if before != Some(edge.level) {
                self.edges.push(Edge::new(edge.time + shift, edge.channel, edge.level));
            }
        }
        self.span.end = next.span.end + shift;
        self.contrast = next.contrast;
        Ok(())
    }

    /// As a capture, for the decoder.
    pub fn capture(&self) -> Result<Capture> {
        let names: Vec<&str> = self.channels.iter().map(String::as_str).collect();
        Capture::from_edges(&names, self.samplerate, self.span, self.edges.clone())
    }

    /// Each moment at which something changes, with all levels from then on: bit n is set if channel n is high.
    /// Channels past the 64th are left out.
    pub(crate) fn states(&self) -> impl Iterator<Item = (Time, u64)> {
        let mut levels = 0;
        self.edges.chunk_by(|a, b| a.time == b.time).map(move |edges| {
            for edge in edges {
                let bit = 1u64.checked_shl(edge.channel).unwrap_or(0);
                levels = if edge.level == Level::High { levels | bit } else { levels & !bit };
            }
            (edges[0].time, levels)
        })
    }
}

/// Makes a trace, from time zero, out of snapshots of up to 32 channels. Bit n is channel n.
pub(crate) struct TraceBuilder {
    trace: Trace,
    levels: u32,
}

impl TraceBuilder {
    pub(crate) fn new(channels: Vec<String>, samplerate: Option<f64>, levels: u32) -> TraceBuilder {
        let initial = |channel| Edge::new(Time::ZERO, channel, levels >> channel & 1 == 1);
        let edges = (0..channels.len() as u32).map(initial).collect();
        TraceBuilder { trace: Trace { channels, samplerate, span: Span::default(), edges, contrast: None }, levels }
    }

    pub(crate) fn set(&mut self, time: Time, levels: u32) {
        let mut changed = levels ^ self.levels;
        while changed != 0 {
            let channel = changed.trailing_zeros();
            self.trace.edges.push(Edge::new(time, channel, levels >> channel & 1 == 1));
            changed &= changed - 1;
        }
        self.levels = levels;
    }

    pub(crate) fn edges(&self) -> usize {
        self.trace.edges.len()
    }

    pub(crate) fn finish(mut self, end: Time) -> Trace {
        self.trace.span.end = end;
        self.trace
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_traces_equal_the_trace_of_the_joined_waveforms() {
        let mut wire = Waveform::new();
        wire.hold(true, Time::us(3)).hold(false, Time::us(20)).hold(true, Time::us(7));
        let mut trace = Trace::from_waveform(&wire);
        trace.append(&Trace::from_waveform(&wire)).unwrap();
        assert_eq!(trace, Trace::from_waveform(wire.clone().append(&wire)));
    }

    #[test]
    fn traces_of_other_channels_are_not_joined() {
        let other = TraceBuilder::new(vec!["E".to_owned()], None, 0).finish(Time::us(1));
        let error = Trace::from_waveform(&Waveform::new()).append(&other).unwrap_err();
        assert_eq!(error.cause(), "a trace of E cannot continue one of DATA");
    }
}
