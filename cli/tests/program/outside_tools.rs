//! Our files in other programs. Run these with `cargo test -- --ignored`.

use std::process::Command;

use crate::outputs::hostile;
use crate::{Desk, finish};

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_decodes_what_synth_writes() {
    let desk = Desk::new();
    for (name, format) in [("a.sr", &[][..]), ("a.vcd", &["-I", "vcd"])] {
        desk.synth(&format!("{name} --samplerate 1MHz"), "protocol stx-uart; clear; print \"Hi\"");
        let mut sigrok = Command::new("sigrok-cli");
        sigrok.args(format).arg("-i").arg(desk.path(name)).args([
            "-P",
            "uart:rx=DATA:baudrate=9600",
            "-A",
            "uart=rx-data",
        ]);
        assert_eq!(finish(&mut sigrok, b"").ok(), "uart-1: 82\nuart-1: 48\nuart-1: 69\n");
    }
}

/// The report may run no script, so a page around it takes the measurements, in a frame the size of a screen.
const PROBE: &str = r#"<iframe src="report.html" style="width:WIDTHpx;height:640px;border:0" onload="
    const page = this.contentDocument, advice = page.querySelector('header strong');
    document.title = [
        advice.textContent,
        'on the first screen: ' + (advice.getBoundingClientRect().bottom < 640),
        'overflows: ' + (page.documentElement.scrollWidth > page.documentElement.clientWidth),
        'injected: ' + page.querySelectorAll('script, b, i').length,
        'name shown: ' + page.body.textContent.includes('data=' + String.fromCharCode(60) + 'script'),
        'pictures: ' + [...page.querySelectorAll('svg')].every(svg => svg.getBoundingClientRect().height > 50),
    ].join('|')"></iframe>"#;

#[test]
#[ignore = "needs chromium"]
fn the_report_leads_with_its_advice_and_fits_a_phone() {
    let desk = Desk::new();
    hostile(&desk).run("report <i>&.csv -o report.html").ok();
    let is_root = finish(Command::new("id").arg("-u"), b"").ok() == "0\n";
    for width in ["360", "1200"] {
        desk.write("probe.html", PROBE.replace("WIDTH", width));
        let mut chromium = Command::new("chromium");
        chromium.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ]);
        chromium.args([
            "--disable-component-update",
            "--disable-sync",
            "--allow-file-access-from-files",
            "--dump-dom",
        ]);
        chromium
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", desk.path(width).display()));
        let page = finish(chromium.arg(desk.path("probe.html")), b"").ok();
        let expected = "wait 8.9 ms after it, not 1 ms.|on the first screen: true|overflows: false|injected: 0|name shown: true|pictures: true<";
        assert!(page.contains(expected), "{width}: {}", page.split("</title>").next().unwrap());
    }
}
