//! Timing rules, their limits, and how much margin a capture has.
//!
//! ```
//! use lcdscope_decoder::timing::{Rule, Verdict};
//! use lcdscope_decoder::{Analysis, Capture, Options, ProtocolId, ReadOptions};
//!
//! // The letter U at 9600 baud, sent 6 % too slowly.
//! let rows: String = (0..10).map(|bit| format!("{},{}\n", 2000 + 111 * bit, bit % 2)).collect();
//! let csv = format!("; Exact times\nTime [us],TX\n0,1\n{rows}5000,1\n");
//! let capture = Capture::from_bytes("slow.csv", csv.as_bytes(), &ReadOptions::default())?;
//! let mut options = Options::default();
//! options.protocol_id = Some(ProtocolId::STX_UART);
//!
//! let check = Analysis::new(capture, &options)?.check(&mut ())?;
//! assert_eq!(check.verdict(), Verdict::Fail);
//! assert_eq!(check.worst_rule().map(|result| result.rule), Some(Rule::Baud));
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

mod check;
mod meter;
mod statistics;
mod tally;

pub use check::{Check, Measurement, RuleResult, Violation};
pub(crate) use meter::{LimitSet, Meter};
pub use statistics::Bin;

pub use crate::base::{Limit, Profile, Rule, RuleId, Verdict};
