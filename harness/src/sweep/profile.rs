//! A sweep as a limit profile.

use lcdscope_decoder::Time;
use lcdscope_decoder::timing::Rule;

use super::{Range, Sweep};

fn literal(rule: Rule, value: f64) -> String {
    // To the nanosecond, since a shift's pause was divided by its steps.
    if rule == Rule::Baud { format!("{value}%") } else { Time::ns((value * 1e9 - 1e-3).ceil() as i64).literal() }
}

impl Sweep {
    /// The limits as TOML, for [`Profile::from_toml`](lcdscope_decoder::timing::Profile::from_toml).
    pub fn profile(&self) -> String {
        let protocol = self.protocol_id();
        let mut toml = format!(
            "# What one device always understood, also with every value at its limit at once.\nversion = 1\n\n[{protocol}]\n"
        );
        let find = |rule: Rule| self.ranges.iter().find(|range| range.rule == rule);
        if let (Some(&Range { max: Some(zero), .. }), Some(one)) = (find(Rule::ZeroHigh), find(Rule::OneHigh)) {
            toml += &format!("threshold = \"{}\"\n", literal(Rule::OneHigh, zero.midpoint(one.min)));
        }
        for range in &self.ranges {
            if let Range { rule, min, max: Some(max), .. } = *range {
                toml +=
                    &format!("{rule} = {{ min = \"{}\", max = \"{}\" }}\n", literal(rule, min), literal(rule, max));
            }
        }
        toml + "\n" + &self.pause_table()
    }

    pub(super) fn pause_table(&self) -> String {
        let mut toml = format!("[{}.idle]\n", self.protocol_id());
        for range in &self.ranges {
            if let Some((_, key)) = range.after {
                toml += &format!("{key} = \"{}\"\n", literal(Rule::Idle, range.min));
            }
        }
        toml
    }
}
