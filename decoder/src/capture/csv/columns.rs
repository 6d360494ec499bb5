//! Tells what each CSV column holds, and names it.

use super::axis::Axis;
use super::cells::{self, Notation};
use super::head::Head;
use super::labels;
use crate::capture::bounds;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Logic,
    /// Only empty or unknown cells so far: either logic or decoded text.
    Undecided,
    Analog {
        volts_per_unit: f64,
    },
    /// Several channels in one number.
    Packed {
        radix: u32,
    },
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) name: String,
    pub(super) content: Content,
}

/// The columns that hold signals.
pub(super) fn classify(head: &Head, axis: &Axis) -> Result<Vec<Column>> {
    let width = head.rows[0].width().max(head.labels.width().min(widest_row(head)));
    let mut columns = Vec::new();
    let mut listed_names = head.facts.names.iter();
    for index in (0..width).filter(|index| Some(*index) != axis.column) {
        let (label, upper) = (head.labels.text(index), head.upper_labels.text(index));
        let has_values = head.rows.iter().any(|row| !row.get(index).is_empty());
        let is_extra = labels::is_time(&label) || labels::is_counter(&label);
        let is_trigger = head.facts.from_sigrok && label == "Trigger";
        let Some(content) = content(head, index, &label).filter(|_| has_values && !is_trigger) else { continue };
        if is_extra && content != Content::Logic {
            continue;
        }
        let listed = listed_names.next().cloned();
        let named = |label: &str, row: &cells::Cells| {
            (!labels::is_generic(label) && row.width() >= width.min(2)).then(|| labels::name(label).to_owned())
        };
        let above_unit = || named(&upper, &head.upper_labels).filter(|_| !label.is_empty());
        let name = named(&label, &head.labels).or(listed).or_else(above_unit);
        columns.push(Column { index, name: name.unwrap_or_else(|| format!("Channel {}", columns.len())), content });
    }
    let heavy = columns.iter().filter(|column| !matches!(column.content, Content::Logic | Content::Undecided));
    bounds::check(heavy.count(), bounds::STREAMS, "analog or packed columns")?;
    if columns.is_empty() {
        return Err(Error::new(
            "no column holds levels or volts; these look like decoded results",
            "Export the raw digital channels instead.",
        ));
    }
    Ok(columns)
}

pub(super) fn widest_row(head: &Head) -> usize {
    head.rows.iter().map(cells::Cells::width).max().unwrap_or(0)
}

/// Goes by the majority, so that one bad cell is reported later rather than changing the column's meaning.
fn content(head: &Head, index: usize, label: &str) -> Option<Content> {
    let (mut levels, mut numbers, mut texts, mut fractions) = (0, 0, 0, 0);
    for cell in head.rows.iter().map(|row| row.get(index)).filter(|cell| !matches!(*cell, b"" | b"X" | b"x")) {
        match (cells::level(cell), Notation::default().number(cell)) {
            (Some(_), _) => levels += 1,
            (None, Some(_)) => numbers += 1,
            (None, None) => texts += 1,
        }
        fractions += usize::from(cell.len() > 2 && cell.iter().any(|byte| matches!(byte, b'.' | b',')));
    }
    let first = head.rows[0].get(index);
    let unit = labels::volts(label).filter(|_| labels::is_generic(label) || labels::name(label) != label);
    if labels::is_hex(label) || (first.starts_with(b"0x") && widest_row(head) <= 2) {
        Some(Content::Packed { radix: 16 })
    } else if texts > levels + numbers {
        None
    } else if head.facts.packed_decimal && fractions == 0 {
        Some(Content::Packed { radix: 10 })
    } else if unit.is_some() || numbers > 2 || (numbers > 0 && fractions > levels) {
        Some(Content::Analog { volts_per_unit: unit.unwrap_or(if head.facts.millivolts { 1e-3 } else { 1.0 }) })
    } else {
        Some(if levels == 0 { Content::Undecided } else { Content::Logic })
    }
}
