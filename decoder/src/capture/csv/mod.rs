//! CSV from analyzers, oscilloscopes and spreadsheets.
//!
//! There is no branch per vendor: `head` finds the first row of data, `axis` the time, and `columns` the signals.

mod axis;
mod cells;
mod columns;
mod head;
mod labels;
mod lines;
mod rows;

use super::analog::{Slicer, Voltages};
use super::store::Store;
use super::{BATCH, Channel, Edge, End, Format, Header, Level, Opened, Reach, ReadOptions, Source, bounds};
use crate::error::excerpt;
use crate::{Error, Result, Time};
use axis::Axis;
use cells::Notation;
use columns::{Column, Content};
use head::Head;
use rows::Rows;

pub(super) fn open(store: &Store, options: &ReadOptions) -> Result<Opened> {
    let head = Head::read(store)?;
    let axis = Axis::find(&head, options)?;
    let columns = columns::classify(&head, &axis)?;
    let readers = calibrate(store, &head, axis, &columns, options)?;

    let mut channels = Vec::new();
    for (column, reader) in columns.iter().zip(&readers) {
        match reader {
            Reader::Packed { bits, .. } => channels.extend((0..*bits).map(|bit| Channel {
                name: format!("Channel {}", bit),
                aliases: vec![format!("{}[{bit}]", column.name), format!("DIO {bit}")],
            })),
            _ => channels.push(Channel::named(&column.name)),
        }
    }
    bounds::check(channels.len(), bounds::COLUMNS, "channels")?;
    let levels = Levels { now: vec![(Level::Unknown, None); channels.len()] };
    let mut header = Header::new(Format::Csv, axis.samplerate, channels);
    let first_time = axis.time(0, axis.column.map_or(&[], |column| head.rows[0].get(column)));
    header.start = first_time.map_err(|error| error.at_line(head.preamble + 1))?;
    header.unit_assumed = axis.unit_assumed;
    let rows = Rows::open(store, &head, axis)?;
    let columns = columns.into_iter().zip(readers).collect();
    Ok((header, Box::new(Body { rows, columns, levels, threshold: options.threshold, ends_on_edge: false })))
}

/// Reads one column's cells.
enum Reader {
    Logic,
    Undecided,
    Ignored,
    Analog { volts_per_unit: f64, slicer: Slicer },
    Packed { radix: u32, bits: u32 },
}

/// Goes through the file once beforehand, if a column's thresholds or width depend on all of it.
fn calibrate(
    store: &Store,
    head: &Head,
    axis: Axis,
    columns: &[Column],
    options: &ReadOptions,
) -> Result<Vec<Reader>> {
    let is_analog = |column: &Column| matches!(column.content, Content::Analog { .. });
    let mut seen: Vec<(Option<Voltages>, u64)> =
        columns.iter().map(|c| (is_analog(c).then(Voltages::new), 0)).collect();
    if columns.iter().any(|column| !matches!(column.content, Content::Logic | Content::Undecided)) {
        let mut rows = Rows::open(store, head, axis)?;
        while rows.advance()? {
            for (column, (voltages, used_bits)) in columns.iter().zip(&mut seen) {
                let cell = rows.cells.get(column.index);
                match (column.content, voltages) {
                    (Content::Analog { volts_per_unit }, Some(voltages)) => {
                        let volts = Notation::default().number(cell).map(|number| number * volts_per_unit);
                        volts.into_iter().for_each(|volts| voltages.add(volts, rows.repeats));
                    }
                    (Content::Packed { radix }, _) => *used_bits |= cells::word(cell, radix).unwrap_or(0),
                    _ => {}
                }
            }
        }
    }
    let readers =
        columns.iter().zip(seen).map(|(column, (voltages, used_bits))| match (column.content, voltages) {
            (Content::Analog { volts_per_unit }, Some(voltages)) => {
                Reader::Analog { volts_per_unit, slicer: voltages.slicer(options.threshold) }
            }
            (Content::Packed { radix }, _) => {
                Reader::Packed { radix, bits: (64 - (used_bits | 1).leading_zeros()).next_multiple_of(8) }
            }
            (Content::Undecided, _) => Reader::Undecided,
            _ => Reader::Logic,
        });
    Ok(readers.collect())
}

/// Each channel's level, and when it last moved.
struct Levels {
    now: Vec<(Level, Option<Time>)>,
}

impl Levels {
    #[inline]
    fn set(&mut self, channel: u32, level: Level, time: Time, edges: &mut Vec<Edge>) -> Result<()> {
        let (current, moved) = &mut self.now[channel as usize];
        if *current != level {
            if *moved == Some(time) {
                return Err(Error::new(
                    format!(
                        "a channel changes twice at {}: the times were rounded, and the pulse is lost",
                        time.stamp()
                    ),
                    "Use the analyzer's own export, or save the sheet with all decimals of the time column showing.",
                ));
            }
            *moved = (*current != Level::Unknown).then_some(time);
            *current = level;
            edges.push(Edge::new(time, channel, level));
        }
        Ok(())
    }
}

struct Body {
    rows: Rows,
    columns: Vec<(Column, Reader)>,
    levels: Levels,
    threshold: Option<f64>,
    ends_on_edge: bool,
}

impl Body {
    #[inline]
    fn read_row(&mut self, edges: &mut Vec<Edge>) -> Result<()> {
        let (time, mut channel) = (self.rows.time, 0);
        let is_blank = || self.columns.iter().all(|(column, _)| self.rows.cells.get(column.index).is_empty());
        if self.rows.cells.get(self.columns[0].0.index).is_empty() && is_blank() {
            return Ok(());
        }
        for (column, reader) in &mut self.columns {
            let cell = self.rows.cells.get(column.index);
            let bad = |expected: &str| {
                Error::new(
                    format!("{} in column {} is not {expected}", excerpt(cell), excerpt(&column.name)),
                    "Correct or delete this row. If the column holds volts, give --threshold.",
                )
            };
            match reader {
                Reader::Ignored => {}
                Reader::Undecided if cell.is_empty() => {}
                Reader::Undecided => match cells::level(cell) {
                    Some(Level::Unknown) => {}
                    Some(level) => {
                        *reader = Reader::Logic;
                        self.levels.set(channel, level, time, edges)?;
                    }
                    None => *reader = Reader::Ignored,
                },
                Reader::Logic => {
                    let sliced = || Some(Level::from(Notation::default().number(cell)? > self.threshold?));
                    let level = cells::level(cell).or_else(sliced).ok_or_else(|| bad("0 or 1"))?;
                    self.levels.set(channel, level, time, edges)?;
                }
                // Oscilloscopes leave a cell empty where one channel's record is shorter.
                Reader::Analog { .. } if cell.is_empty() => {}
                Reader::Analog { volts_per_unit, slicer } => {
                    let number = Notation::default().number(cell).ok_or_else(|| bad("a number"))?;
                    self.levels.set(channel, slicer.is_high(number * *volts_per_unit).into(), time, edges)?;
                }
                Reader::Packed { radix, bits } => {
                    let word = cells::word(cell, *radix).ok_or_else(|| bad("a whole number"))?;
                    for bit in 0..*bits {
                        self.levels.set(channel + bit, (word >> bit & 1 == 1).into(), time, edges)?;
                    }
                    channel += *bits - 1;
                }
            }
            channel += 1;
        }
        Ok(())
    }
}

impl Source for Body {
    fn read(&mut self, edges: &mut Vec<Edge>) -> Result<Reach> {
        let full = edges.len() + BATCH;
        for _ in 0..16 * BATCH {
            if edges.len() >= full {
                break;
            }
            if !self.rows.advance()? {
                let time = self.rows.end()?;
                return Ok(Reach::End(End { time, open: self.ends_on_edge && time == self.rows.time }));
            }
            let before = edges.len();
            self.read_row(edges).map_err(|error| error.at_line(self.rows.line()))?;
            self.ends_on_edge = edges.len() > before;
        }
        Ok(Reach::Until(self.rows.time))
    }

    fn progress(&self) -> Option<f64> {
        Some(self.rows.progress())
    }
}
