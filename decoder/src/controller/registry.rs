//! The controllers that detection and decoding can choose from.

use std::fmt;

use super::{Controller, Pairing};
use crate::base::error::excerpt;
use crate::base::keyword::spelling;
use crate::base::{Error, ProtocolId, Result};

const BUILT_IN: &[&dyn Controller] = &[
    &super::adapter::TextAdapters,
    &super::seg7::PulseDigits,
    &super::seg7::ScannedDigits,
    &super::hd44780::TextLcd,
    &super::uc1601::Uc1601Controller,
    &super::ssd1306::Ssd1306,
    &super::sh1106::Sh1106,
    &super::st7565::St7565,
    &super::pcd8544::Pcd8544,
    &super::tm1637::Tm1637,
    &super::max7219::Max7219,
    &super::tft::Tft,
    &super::bare::BareLinks,
];

/// The protocols to choose from. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry(Vec<(&'static dyn Controller, Pairing)>);

impl Default for Registry {
    fn default() -> Registry {
        let mut registry = Registry(Vec::new());
        BUILT_IN.iter().for_each(|&controller| registry.register(controller));
        registry
    }
}

impl Registry {
    /// Adds a controller.
    pub fn register(&mut self, controller: &'static dyn Controller) {
        self.0.extend(controller.protocols().iter().map(|&pairing| (controller, pairing)));
    }

    /// Adds a link as a protocol of its own, for when no display is on it.
    pub fn register_link(&mut self, pairing: Pairing) {
        self.0.push((&super::bare::BareLinks, pairing));
    }

    /// Each controller on each of its transports.
    pub fn pairs(&self) -> impl Iterator<Item = (&'static dyn Controller, Pairing)> {
        self.0.iter().copied()
    }

    /// The protocols of the display that an adapter drives.
    pub(crate) fn driven_by(&self, adapter: ProtocolId) -> Vec<ProtocolId> {
        self.pairs().filter(|pair| pair.1.id == adapter).flat_map(|pair| pair.0.drives()).map(Pairing::id).collect()
    }

    /// The names of all protocols.
    pub fn protocols(&self) -> Vec<ProtocolId> {
        let mut ids: Vec<ProtocolId> = self.pairs().map(|(_, pairing)| pairing.id).collect();
        ids.dedup();
        ids
    }

    /// The protocol of a name, in any letter case and with any punctuation.
    pub fn find(&self, name: &str) -> Result<ProtocolId> {
        let ids = self.protocols();
        ids.iter().copied().find(|id| spelling(id.name()) == spelling(name)).ok_or_else(|| {
            let names: Vec<&str> = ids.iter().map(|id| id.name()).collect();
            Error::new(format!("unknown protocol {}", excerpt(name)), format!("Choose from: {}.", names.join(", ")))
        })
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.protocols()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Limit, Profile, Rule};

    #[test]
    fn every_table_that_a_display_names_holds_limits() {
        let profile = Profile::default();
        for (_, pairing) in Registry::default().pairs().filter(|(_, pairing)| pairing.id.name() != "spi") {
            let has_limits =
                |table| Rule::ALL.iter().any(|&rule| profile.limit_in(table, rule) != Limit::default());
            assert!(pairing.table.is_none_or(has_limits), "{pairing:?}");
        }
    }
}
