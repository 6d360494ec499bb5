//! Colour TFT controllers that speak MIPI DCS: the ST7735, the ST7789, the ILI9341 and their relatives.

mod command;
mod model;
mod picture;
mod ram;
#[cfg(test)]
mod tests;

use super::{Controller, Pairing, Started, Traffic};
use crate::base::tally::{distinct, share};
use crate::base::{Criterion, Error, Evidence, Note, Notice, Result, Rule, criteria};
use crate::transport::{Direct, NinthBit, Step};
use command::{Make, code};
use model::Panel;

pub(crate) struct Tft;

const PROTOCOLS: &[Pairing] = &[
    Pairing::new("tft-spi", &Direct::SPI).limited_by("tft"),
    Pairing::new("tft-spi3", &NinthBit).limited_by("tft"),
    Pairing::new("tft-8080", &Direct::BUS_8080).limited_by("tft"),
];
criteria! {
    WINDOW = 40.0, "a window and a pixel write", "two codes in a row, one with just four data bytes, are no chance";
    SET_UP = 30.0, "a TFT's set-up", "two codes, each with just its number of data bytes, are no chance";
    WHOLE_FRAMES = 12.0, "nothing but pixel writes", "one code comes again and again";
    UNKNOWN_CODES = Criterion::RULES_OUT, "many codes are neither standard nor a maker's own",
        "a random stream holds a window now and then";
    NO_SIGN = Criterion::RULES_OUT, "there is no window and no set-up", "most codes are a maker's own to some TFT";
}
const LEAST_KNOWN: f64 = 0.8;
/// A set-up has so many different commands with up to that many arguments, and a picture has more bytes than those.
const LEAST_SET_UP: usize = 4;
const MOST_ARGUMENTS: usize = 16;
const PICTURE: usize = 64;
const RELATIVES: &str = "e-paper or an OLED that takes its arguments as data";

/// Each command's code, and how many data bytes follow it.
fn outline(traffic: &Traffic<'_>) -> Vec<(u8, usize)> {
    let mut outline: Vec<(u8, usize)> = Vec::new();
    for access in traffic.accesses().filter(|access| !access.read) {
        match outline.last_mut() {
            _ if !access.data => outline.push((access.byte(), 0)),
            Some(last) => last.1 += 1,
            None => {}
        }
    }
    outline
}

impl Controller for Tft {
    fn protocols(&self) -> &'static [Pairing] {
        PROTOCOLS
    }

    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let outline = outline(traffic);
        let is_side = |entry: &(u8, usize)| matches!(entry, (code::COLUMNS | code::ROWS, 4));
        let has_window = outline.windows(2).any(|pair| is_side(&pair[0]) && pair[1].0 == code::WRITE);
        let has_set_up = outline.iter().any(|entry| entry.0 == code::SLEEP_OUT && entry.1 <= 1)
            && outline.contains(&(code::FORMAT, 1));
        let is_known = |code: &u8| *code >= code::FIRST_VENDOR || command::is_known(*code);
        let codes = || outline.iter().map(|entry| entry.0);
        let known = share(codes().filter(is_known).count(), outline.len())
            .min(share(distinct(codes().filter(is_known)) + 1, distinct(codes())));
        let is_whole_frames = outline.len() > 1 && outline.iter().all(|entry| entry.0 == code::WRITE);
        let has_sign = has_window || has_set_up || is_whole_frames;
        let with_arguments = outline.iter().filter(|entry| (1..=MOST_ARGUMENTS).contains(&entry.1));
        let is_a_display = distinct(with_arguments.map(|entry| entry.0)) >= LEAST_SET_UP
            && outline.iter().any(|entry| entry.1 >= PICTURE);
        Evidence::default()
            .check(WINDOW, has_window)
            .check(SET_UP, has_set_up)
            .check(WHOLE_FRAMES, is_whole_frames)
            .check(UNKNOWN_CODES, known < LEAST_KNOWN)
            .check(NO_SIGN, !has_sign)
            .suggesting(is_a_display && (!has_sign || known < LEAST_KNOWN), RELATIVES)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let size = traffic.settings.size;
        if let Some(size) = size.filter(|size| !ram::could_hold(size.width.into(), size.height.into())) {
            return Err(Error::new(
                format!("no such controller drives {size} pixels"),
                "Give a size of up to 320x480 or 480x320.",
            ));
        }
        let outline = outline(traffic);
        let make = outline.iter().filter_map(|&(code, length)| Make::shown_by(code, length)).max();
        let mut before_pixels = traffic.steps.iter().take_while(
            |step| !matches!(step, Step::Access(access) if !access.data && access.byte() == code::WRITE),
        );
        let knows_format = before_pixels.any(|step| match *step {
            Step::Access(access) => !access.data && matches!(access.byte(), code::RESET | code::FORMAT),
            Step::Notice(span, notice) => {
                notice == Notice::PowerOn || notice == Notice::Reset && model::is_a_reset(span)
            }
        });
        let mut started = Started::new(Panel::new(size, make));
        started.settings.extend(make.map(|make| make.name().to_owned()));
        started.tables.extend(make.and_then(Make::table));
        let caveat = Note::new("running SPI at several times the limit is common, and often works");
        started.caveats = [Rule::SckCycle, Rule::SckHigh, Rule::SckLow].map(|rule| (rule, caveat.clone())).to_vec();
        Ok(started.late_if(
            !knows_format,
            "the capture misses the set-up, so the display is taken to be on, with pixels of 16 bits",
        ))
    }

    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        !outline(traffic).iter().any(|entry| entry.0 == code::WRITE)
    }

    fn usualness(&self, data: bool, byte: u8) -> f64 {
        match (data, byte) {
            (false, code::COLUMNS | code::ROWS | code::WRITE) => 6.0,
            (false, 0x01 | 0x11 | 0x13 | 0x20 | 0x21 | 0x29 | 0x36 | 0x3A) => 4.0,
            (false, 0xB1 | 0xB2 | 0xB4 | 0xB6 | 0xC0 | 0xC1 | 0xC5 | 0xC7 | 0xE0 | 0xE1) => 1.5,
            (false, code::FIRST_VENDOR..) => 0.0,
            (false, _) => -3.0,
            // The usual formats, and the last rows and columns of the usual sizes.
            (true, 0x05 | 0x55 | 0x06 | 0x66 | 0x01 | 0x3F | 0x7F | 0x9F | 0xEF | 0xDF) => 1.0,
            (true, _) => 0.0,
        }
    }
}
