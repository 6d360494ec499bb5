//! Our own adapter firmware, as built from `firmware/`.

#[cfg(test)]
mod tests;

use lcdscope_decoder::{Common, Error, ProtocolId, Result};

use crate::Image;

macro_rules! image {
    ($file:literal) => {
        Image::from_hex($file, include_str!(concat!("../../firmware/", $file)))
    };
}

impl Image {
    /// Our own firmware for an adapter. `common` matters to the 7-segment driver only.
    pub fn built_in_for(protocol: ProtocolId, common: Common) -> Result<Image> {
        match (protocol, common) {
            (ProtocolId::STX_PULSE, _) => image!("stx-pulse.ihx"),
            (ProtocolId::STX_UART, _) => image!("stx-uart.ihx"),
            (ProtocolId::SEG7_PULSE, Common::Anode) => image!("seg7-pulse-anode.ihx"),
            (ProtocolId::SEG7_PULSE, _) => image!("seg7-pulse-cathode.ihx"),
            _ => Err(Error::new(
                format!("there is no PFS154 firmware for {protocol}"),
                "Choose stx-pulse, stx-uart or seg7-pulse, or give an image.",
            )),
        }
    }
}

/// The `stx-pulse` firmware with one deliberate fault.
#[cfg(test)]
pub(crate) fn faulty(name: &str) -> Image {
    Image::open(format!("{}/firmware/faulty/{name}.ihx", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
