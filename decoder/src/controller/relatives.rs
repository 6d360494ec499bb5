//! No chip claims the traffic of a relative that its table does not explain.

use super::testing::steps;
use super::{Position, Registry, Traffic};
use crate::base::{Evidence, Settings};

/// The evidence of each display whose protocol's name ends in `suffix`.
fn evidence(suffix: &str, text: &str) -> Vec<(&'static str, Evidence)> {
    let (steps, settings, registry) = (steps(text), Settings::default(), Registry::default());
    let pairs = registry
        .pairs()
        .filter(|(controller, it)| controller.position() != Position::Link && it.id.name().ends_with(suffix));
    pairs
        .map(|(controller, it)| (it.id.name(), controller.recognise(&Traffic::new(it.id, &steps, &settings))))
        .collect()
}

#[track_caller]
fn assert_unclaimed(suffix: &str, text: &str, family: Option<&str>) {
    let all = evidence(suffix, text);
    let claims: Vec<_> = all.iter().filter(|it| it.1.points() > 8.0).map(|it| (it.0, it.1.points())).collect();
    assert!(!all.is_empty() && claims.is_empty(), "{claims:?}");
    let families: Vec<&str> = all.iter().filter_map(|it| it.1.family()).collect();
    assert!(family.is_none_or(|family| families.iter().any(|it| it.contains(family))), "{families:?}");
}

#[test]
fn an_sh1107_is_no_ssd1306() {
    let pages = "B0 00 10 +00*128 B1 00 10 +00*128 B8 00 10 +00*128";
    assert_unclaimed(
        "-spi",
        &format!("AE DC 00 81 2F 20 A0 C0 A8 7F D3 60 D5 51 D9 22 DB 35 A4 A6 {pages}"),
        Some("OLED"),
    );
    assert_unclaimed("-spi", "AE A8 3F 21 30 AD 81 D5 50 DB 35 D9 22 A6 00 10 +00*16 01 10 +00*16", None);
}

#[test]
fn e_paper_is_no_pcd8544() {
    let set_up =
        "12 01 +F9 +00 +00 11 +03 44 +00 +0F 45 +00 +00 +F9 +00 3C +05 21 +00 +80 18 +80 4E +00 4F +00 +00";
    assert_unclaimed("-spi", &format!("{set_up} 24 +FF*4000 22 +F7 20"), Some("e-paper"));
}

#[test]
fn a_colour_oled_is_no_st7565() {
    let set_up = "AE A0 72 A1 00 A2 00 A4 A8 3F AD 8E B0 0B B1 74 B3 D0 8A 80 8B 80 8C 80 BB 3E BE 3E 87 0F";
    assert_unclaimed("-spi", &format!("{set_up} 15 00 5F 75 00 3F +00*2048"), Some("graphic"));
}

#[test]
fn a_ks0108_is_no_hd44780() {
    let pages: String = (0..8).map(|page| format!("40 B{:X} +00*20 +FE +92 +92 +82 ", 8 + page)).collect();
    assert_unclaimed("hd44780", &format!("3E 40 B8 C0 3F {pages}"), Some("KS0108"));
}

#[test]
fn modbus_is_no_adapter_although_its_checksum_holds_a_command_code() {
    assert_unclaimed("stx-uart", "+01 +03 +00 +00 +00 +02 +81 +21 5ms +01 +03 +04 +00 +2A +00 +07 +81 +22", None);
}
