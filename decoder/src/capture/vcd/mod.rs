//! Value change dumps, from analyzers and simulators.

mod declarations;
mod tokens;

use std::collections::HashMap;

use super::store::Store;
use super::{BATCH, Edge, End, Format, Header, Level, Opened, Reach, ReadOptions, Source, bounds};
use crate::error::excerpt;
use crate::{Error, Result, Time};
use declarations::{Declarations, Variable, malformed};
use tokens::Tokens;

pub(super) fn open(store: &Store, options: &ReadOptions) -> Result<Opened> {
    let mut tokens = Tokens::open(store)?;
    let head = Declarations::read(&mut tokens).map_err(|error| error.at_line(tokens.line))?;
    if head.channels.is_empty() {
        return Err(Error::new("the VCD file declares no logic signal", "Add the display's pins to the trace."));
    }
    let scale = head.seconds_per_tick.or(options.time_unit.map(Time::seconds));
    let mut signals =
        Signals { short: [None; 256], long: head.variables, levels: vec![Level::Unknown; head.channels.len()] };
    for (id, variable) in signals.long.iter().filter(|entry| entry.0.len() == 1) {
        signals.short[usize::from(id[0])] = Some(*variable);
    }
    let femtos_per_tick = ((scale.unwrap_or(1e-9) * 1e15).round() as u64).max(1);
    let mut body = Body {
        tokens,
        signals,
        femtos_per_tick,
        now: Time::ZERO,
        marked: false,
        vector: Vec::new(),
        early: Vec::new(),
    };

    // A dump that opens with a time begins there rather than at zero.
    let mut early = Vec::new();
    body.step(&mut early).map_err(|error| error.at_line(body.tokens.line))?;
    body.early = early;
    let mut header = Header::new(Format::Vcd, options.samplerate.or(head.samplerate), head.channels);
    (header.start, header.unit_assumed) = (body.now, scale.is_none());
    Ok((header, Box::new(body)))
}

struct Signals {
    /// Most identifiers are one character, and need no hashing.
    short: [Option<Variable>; 256],
    long: HashMap<Vec<u8>, Variable>,
    levels: Vec<Level>,
}

impl Signals {
    #[inline]
    fn set(&mut self, id: &[u8], bits: &[u8], time: Time, edges: &mut Vec<Edge>) -> Result<()> {
        let variable = if let [byte] = id { self.short[usize::from(*byte)] } else { self.long.get(id).copied() };
        let Variable { first, width } =
            variable.ok_or_else(|| malformed(format!("no $var declares the identifier {}", excerpt(id))))?;
        let padding = match bits.first() {
            Some(b'1' | b'h' | b'H') | None => b'0',
            Some(digit) => *digit,
        };
        for bit in 0..width {
            let digit =
                (bits.len() + bit as usize).checked_sub(width as usize).map_or(padding, |index| bits[index]);
            let level = level(digit).ok_or_else(|| malformed(format!("{} is no logic value", excerpt(bits))))?;
            if std::mem::replace(&mut self.levels[(first + bit) as usize], level) != level {
                edges.push(Edge::new(time, first + bit, level));
            }
        }
        Ok(())
    }
}

fn level(digit: u8) -> Option<Level> {
    match digit.to_ascii_lowercase() {
        b'0' | b'l' => Some(Level::Low),
        b'1' | b'h' => Some(Level::High),
        b'z' => Some(Level::Floating),
        b'x' | b'u' | b'w' | b'-' => Some(Level::Unknown),
        _ => None,
    }
}

#[inline]
fn timestamp(digits: &[u8], femtos_per_tick: u64) -> Result<Time> {
    if (1..=19).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) {
        let ticks = digits.iter().fold(0, |ticks, digit| ticks * 10 + u64::from(digit - b'0'));
        let picos = match femtos_per_tick % 1000 {
            0 => u128::from(ticks) * u128::from(femtos_per_tick / 1000),
            _ => (u128::from(ticks) * u128::from(femtos_per_tick) + 500) / 1000,
        };
        return if picos <= Time::MAX.picos() as u128 {
            Ok(Time::ps(picos as i64))
        } else {
            Err(bounds::too_late())
        };
    }
    let ticks: f64 =
        fast_float2::parse(digits).map_err(|_| malformed(format!("#{} is no time", excerpt(digits))))?;
    bounds::time(ticks * femtos_per_tick as f64 / 1e15)
}

struct Body {
    tokens: Tokens,
    signals: Signals,
    femtos_per_tick: u64,
    now: Time,
    /// The last thing read was a time, which marks the end if nothing follows.
    marked: bool,
    vector: Vec<u8>,
    /// Edges that were read while looking for the start.
    early: Vec<Edge>,
}

impl Body {
    /// Reads one time or value. Returns whether there was one.
    #[inline]
    fn step(&mut self, edges: &mut Vec<Edge>) -> Result<bool> {
        let Some(token @ [first, rest @ ..]) = self.tokens.next()? else { return Ok(false) };
        match first {
            b'#' => {
                let time = timestamp(rest, self.femtos_per_tick)?;
                if time < self.now {
                    return Err(malformed(format!("time runs backwards, to {}", excerpt(token))));
                }
                (self.now, self.marked) = (time, true);
                return Ok(true);
            }
            b'$' if token == b"$comment" => while self.tokens.expect("a comment's $end")? != b"$end" {},
            b'$' => return Ok(true),
            b'b' | b'B' => {
                rest.clone_into(&mut self.vector);
                self.signals.set(self.tokens.expect("a vector's identifier")?, &self.vector, self.now, edges)?;
            }
            b'r' | b'R' | b's' | b'S' => drop(self.tokens.expect("a value's identifier")?),
            &digit if level(digit).is_some() && rest.is_empty() => {
                self.signals.set(self.tokens.expect("a value's identifier")?, &[digit], self.now, edges)?;
            }
            &digit if level(digit).is_some() => self.signals.set(rest, &[digit], self.now, edges)?,
            _ => return Err(malformed(format!("{} is neither a time nor a value", excerpt(token)))),
        }
        self.marked = false;
        Ok(true)
    }
}

impl Source for Body {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        let full = edges.len() + BATCH;
        edges.append(&mut self.early);
        for _ in 0..16 * BATCH {
            if edges.len() >= full {
                break;
            }
            if !self.step(edges).map_err(|error| error.at_line(self.tokens.line))? {
                return Ok(Reach::End(End { time: self.now, open: !self.marked }));
            }
        }
        Ok(Reach::Until(self.now))
    }

    fn progress(&self) -> Option<f64> {
        Some(self.tokens.window.progress())
    }
}
