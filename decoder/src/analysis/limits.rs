//! Chooses the limits that a protocol's intervals are held against.

use std::ops::RangeInclusive;

use crate::base::{I2cSpeed, Result, Rule, Time};
use crate::controller::Started;
use crate::detect::Candidate;
use crate::timing::{LimitSet, Meter};

/// Picks the set of limits for each I2C transfer. There are two for each speed class: without the display's own
/// limits, and with them.
#[derive(Clone, Debug)]
pub(super) struct SpeedClasses {
    given: Option<I2cSpeed>,
    addresses: Option<RangeInclusive<u8>>,
    rating: Option<I2cSpeed>,
    /// By class: the shortest measured period that does not prove a faster clock.
    shortest_periods: Vec<Time>,
}

impl SpeedClasses {
    /// The class of a transfer is the one that the user gives, or else the one that the display is rated for, or else
    /// the slowest that its clock fits.
    pub(super) fn set_for(&self, address: u8, period: Time) -> usize {
        let is_own = self.addresses.as_ref().is_some_and(|addresses| addresses.contains(&address));
        let fastest = self.shortest_periods.len() - 1;
        let fitting = || self.shortest_periods.iter().position(|&shortest| period >= shortest).unwrap_or(fastest);
        let class = self.given.or(self.rating.filter(|_| is_own)).map_or_else(fitting, |class| class as usize);
        2 * class.min(fastest) + usize::from(is_own)
    }
}

pub(super) fn meter_for(
    candidate: &Candidate,
    started: &Started,
    resolution: Time,
) -> Result<(Meter, Option<SpeedClasses>)> {
    let (link, settings) = (candidate.link.kind.link_type(), &candidate.link.settings);
    let added = candidate
        .controller
        .limits()
        .map(|(tables, rules)| settings.limits.with_defaults(tables, rules))
        .transpose()?;
    let (profile, classes) = (added.as_ref().unwrap_or(&settings.limits), link.speed_classes());
    let own: Vec<&str> = started.tables.iter().copied().chain(candidate.pairing.table).collect();
    let set = |tables: &[&str]| {
        LimitSet::new(profile, tables, &started.minima, started.varying).without(|rule| link.lacks(rule))
    };
    if classes.is_empty() {
        return Ok((Meter::new(profile, vec![set(&own)], resolution), None));
    }
    // A reset pulse may come while another device is addressed, so only the rules of the bus itself are left out.
    let sets = classes.iter().flat_map(|&class| [[&[class], &own[..]].concat(), [&own[..], &[class]].concat()]);
    let shortest =
        |class: &&str| Time::from_seconds(profile.limit_in(class, Rule::SclPeriod).min.unwrap_or(0.0)) - resolution;
    let speed_classes = SpeedClasses {
        given: settings.i2c_speed,
        addresses: candidate.opened.addresses.clone(),
        rating: candidate.opened.rating,
        shortest_periods: classes.iter().map(shortest).collect(),
    };
    Ok((Meter::new(profile, sets.map(|tables| set(&tables)).collect(), resolution), Some(speed_classes)))
}
