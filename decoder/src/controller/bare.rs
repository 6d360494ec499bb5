//! `uart`, `i2c` and `spi`: a link with no display on it.

use super::{Controller, Pairing, Position, Started, Traffic};
use crate::base::{Evidence, Result, Role};
use crate::link::LinkKind;
use crate::transport::{BareI2c, Direct};

pub(crate) struct BareLinks;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("uart", &Direct::on(LinkKind::Uart)).limited_by("uart"),
    Pairing::new("i2c", &BareI2c),
    Pairing::new("spi", &Direct::on(LinkKind::Spi)).limited_by("spi"),
];

impl Controller for BareLinks {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
    }

    /// A link proves itself, whatever it carries.
    fn recognise(&self, _traffic: &Traffic<'_>) -> Evidence {
        Evidence::default()
    }

    fn start(&self, _traffic: &Traffic<'_>) -> Result<Started> {
        Ok(Started::default())
    }

    fn position(&self) -> Position {
        Position::Link
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::steps;
    use super::*;
    use crate::base::Settings;

    #[test]
    fn any_bytes_are_neutral_and_make_no_screen() {
        let (steps, settings) = (steps("+AE +AF"), Settings::default());
        let traffic = Traffic::new(PROTOCOLS[0].id, &steps, &settings);
        assert!(
            BareLinks.recognise(&traffic).points() == 0.0 && BareLinks.start(&traffic).unwrap().model.is_none()
        );
    }
}
