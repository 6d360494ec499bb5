//! A device's measured limits, beside the manual's and the default ones.

use lcdscope_decoder::display::Work;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{ProtocolId, Result, Time};
use serde_json::{Value, json};

use crate::json;
use crate::plot::PassMap;
use crate::text::{range, table};

/// The outcome of a sweep.
#[derive(Clone, Debug)]
pub struct Sweep {
    protocol: ProtocolId,
    rows: Vec<Row>,
    /// Which pulses were understood. Empty for a UART.
    pub map: PassMap,
}

#[derive(Clone, Debug)]
struct Row {
    rule: Rule,
    after: Option<(Work, &'static str)>,
    min: f64,
    max: Option<f64>,
}

impl Row {
    /// The commonest pause goes by the rule's own name.
    fn name(&self) -> String {
        match self.after {
            None | Some((Work::Character, _)) => self.rule.to_string(),
            Some((_, key)) => format!("{}.{key}", self.rule),
        }
    }
}

impl Sweep {
    /// A sweep with no limits yet.
    pub fn for_protocol(protocol: ProtocolId) -> Sweep {
        Sweep { protocol, rows: Vec::new(), map: PassMap::default() }
    }

    /// Adds the range that always worked. A pause comes with the work before it and its key in a profile.
    pub fn add(&mut self, rule: Rule, after: Option<(Work, &'static str)>, min: f64, max: Option<f64>) {
        self.rows.push(Row { rule, after, min, max });
    }

    /// A table, and the map of pulses.
    pub fn text(&self) -> Result<String> {
        let profiles = [Profile::load("manual")?, Profile::default()];
        let cells = |row: &Row| {
            let stated = profiles.iter().map(|profile| match row.after {
                Some((work, _)) => {
                    let steps = if let Work::Shift(steps) = work { steps.into() } else { 1 };
                    range(
                        row.rule,
                        profile.idle_for(self.protocol, work).map(|need| (need / steps).seconds()),
                        None,
                    )
                }
                None => {
                    let limit = profile.limit_for(self.protocol, row.rule);
                    range(row.rule, limit.min, limit.max)
                }
            });
            let name = row.after.map_or(row.rule.to_string(), |(_, key)| format!("{} after {key}", row.rule));
            [name, range(row.rule, Some(row.min), row.max)].into_iter().chain(stated).collect()
        };
        let rows: Vec<Vec<String>> = self.rows.iter().map(cells).collect();
        Ok(table(&["rule", "always worked", "the manual", "default limit"], &rows) + &self.map_text())
    }

    fn map_text(&self) -> String {
        let rows: Vec<_> = self.map.trials.chunk_by(|a, b| a.1 == b.1).collect();
        let Some(first) = rows.first() else { return String::new() };
        let micros = |time: Time| format!("{:.1$}", time.seconds() * 1e6, usize::from(time < Time::us(10)));
        let headings: Vec<String> = [">low \\ high".to_owned()]
            .into_iter()
            .chain(first.iter().map(|trial| format!(">{}", micros(trial.0))))
            .collect();
        let mark = |bit: Option<bool>| bit.map_or("·".to_owned(), |bit| u8::from(bit).to_string());
        let cells = |row: &&[(Time, Time, Option<bool>)]| {
            [micros(row[0].1)].into_iter().chain(row.iter().map(|trial| mark(trial.2))).collect()
        };
        let grid = table(
            &headings.iter().map(String::as_str).collect::<Vec<_>>(),
            &rows.iter().rev().map(cells).collect::<Vec<_>>(),
        );
        format!("\nPulses in µs: always read as 0, always as 1, or · misread or lost\n{grid}")
    }

    /// One line of JSON.
    pub fn json(&self) -> String {
        let rule = |row: &Row| json!({ "rule": row.name(), "min": row.min, "max": row.max, "unit": row.rule.unit(), "after": row.after.map(|after| after.1) });
        let trial = |&(high, low, bit): &(Time, Time, Option<bool>)| json!({ "high_s": high.seconds(), "low_s": low.seconds(), "bit": bit.map(u8::from) });
        json::line(&json!({
            "protocol": self.protocol.name(),
            "rules": self.rows.iter().map(rule).collect::<Value>(),
            "map": self.map.trials.iter().map(trial).collect::<Value>(),
        }))
    }
}
