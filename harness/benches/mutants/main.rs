//! How strong the suite is. It flips single bits of firmware images, compares each mutant with the original on long
//! random traffic, and counts those that differ and yet pass `test`.
//!
//!     cargo bench -p lcdscope-harness --bench mutants -- [SAMPLE [SEED [PROTOCOL [IMAGE]]]]
//!
//! SAMPLE is the number of mutants of each image, or `all`. Without a protocol it takes all our PFS154 images.

mod mutation;
mod traffic;

use std::process::ExitCode;

use lcdscope_decoder::timing::Verdict;
use lcdscope_decoder::{Common, Error, ProtocolId, Registry, Result, read_text};
use lcdscope_harness::device::Emulated;
use lcdscope_harness::suite::{self, SuiteOptions};
use lcdscope_harness::{DeviceOptions, Image};
use mutation::HexFile;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use traffic::Traffic;

const USUAL_SAMPLE: usize = 500;
const OUR_IMAGES: [(ProtocolId, Common, &str); 4] = [
    (ProtocolId::STX_PULSE, Common::Cathode, "stx-pulse.ihx"),
    (ProtocolId::STX_UART, Common::Cathode, "stx-uart.ihx"),
    (ProtocolId::SEG7_PULSE, Common::Cathode, "seg7-pulse-cathode.ihx"),
    (ProtocolId::SEG7_PULSE, Common::Anode, "seg7-pulse-anode.ihx"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    /// It showed what the original showed.
    Alike,
    Caught,
    /// It uses a peripheral that the emulator lacks.
    Refused,
    Survived,
}

fn fate(mutant: Image, options: &DeviceOptions, traffic: &Traffic) -> Fate {
    let Ok(mut device) = Emulated::new(mutant, options) else { return Fate::Refused };
    if traffic.looks_the_same_on(&mut device) {
        return Fate::Alike;
    }
    let mut settings = SuiteOptions::default();
    settings.fail_fast = true;
    match suite::run(&mut device, options, &settings, |_| {}).map(|results| results.verdict()) {
        Ok(Verdict::Fail) => Fate::Caught,
        Ok(_) => Fate::Survived,
        Err(_) => Fate::Refused,
    }
}

/// Returns how many mutants survived.
fn measure(path: &str, options: &DeviceOptions, sample: usize, seed: u64) -> Result<usize> {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let traffic = Traffic::random(&mut Emulated::new(Image::open(path)?, options)?, options, &mut rng)?;
    let file = HexFile::parse(&read_text(path)?)?;
    let mut bits = file.bits();
    let (all, mut fates) = (bits.len(), Vec::new());
    for _ in 0..sample.min(all) {
        let bit = bits.swap_remove(rng.random_range(0..bits.len()));
        fates.push(fate(Image::from_hex(path, &file.flipped(bit)?)?, options, &traffic));
        if fates.last() == Some(&Fate::Survived) {
            println!("  survived: {bit}");
        }
    }
    let count = |wanted: Fate| fates.iter().filter(|fate| **fate == wanted).count();
    let [alike, caught, refused, survived] = [Fate::Alike, Fate::Caught, Fate::Refused, Fate::Survived].map(count);
    let name = path.rsplit('/').next().unwrap_or(path);
    println!(
        "{name}: {} of {all} mutants: {alike} alike, {caught} caught, {refused} refused, {survived} survived",
        fates.len()
    );
    Ok(survived)
}

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let number = |index: usize, usual: usize| match arguments.get(index).map(String::as_str) {
        None => Ok(usual),
        Some("all") => Ok(usize::MAX),
        Some(word) => {
            word.parse().map_err(|_| Error::new(format!("{word} is no number"), "Give SAMPLE SEED PROTOCOL IMAGE."))
        }
    };
    let (sample, seed) = (number(0, USUAL_SAMPLE)?, number(1, 1)? as u64);
    let wanted = arguments.get(2).map(|word| Registry::default().find(word)).transpose()?;
    let ours = OUR_IMAGES.map(|(protocol, common, file)| {
        (protocol, common, format!("{}/firmware/{file}", env!("CARGO_MANIFEST_DIR")))
    });
    let images = match wanted.zip(arguments.get(3)) {
        Some((protocol, path)) => vec![(protocol, Common::Cathode, path.clone())],
        None => ours.into_iter().filter(|image| wanted.is_none_or(|protocol| protocol == image.0)).collect(),
    };
    let mut survivors = 0;
    for (protocol, common, path) in images {
        let mut options = DeviceOptions::for_protocol(protocol);
        options.common = common;
        survivors += measure(&path, &options, sample, seed)?;
    }
    Ok(if survivors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
