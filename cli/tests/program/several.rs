//! A capture with two displays, of which the second has a fault.

use super::*;

/// An adapter's wire for each of two scripts, side by side.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.synth("one.csv", "protocol stx-pulse; clear; print \"Left\"");
    desk.synth("two.csv", "protocol stx-uart; timing idle 50us; clear; print \"Right\"");
    let rows = |name: &str| {
        let text = desk.read(name);
        let cells = text.lines().filter_map(|line| line.split_once(','));
        cells.filter_map(|(time, level)| Some((time.parse::<f64>().ok()?, level.to_owned()))).collect::<Vec<_>>()
    };
    let mut all: Vec<_> = ["one.csv", "two.csv"]
        .map(rows)
        .into_iter()
        .enumerate()
        .flat_map(|(wire, rows)| rows.into_iter().map(move |it| (it, wire)))
        .collect();
    all.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let (mut text, mut levels) = ("; Exact times\nTime [s],X,Y\n".to_owned(), ["1".to_owned(), "1".to_owned()]);
    for ((time, level), wire) in all {
        levels[wire] = level;
        text += &format!("{time:.9},{}\n", levels.join(","));
    }
    desk.write("both.csv", text);
    desk
}

#[test]
fn screen_shows_both_and_a_flag_picks_one() {
    let desk = desk();
    let both = desk.json("screen both.csv");
    assert_eq!([&both["protocol"], &both["others"][0]["protocol"]], ["stx-pulse", "stx-uart"]);
    assert!(both["others"][0]["rows"][0].as_str().unwrap().starts_with("Right"));
    desk.run("screen both.csv").says(0, &["display 0: stx-pulse", "Left", "display 1: stx-uart", "Right"]);
    desk.run("screen both.csv --history --format json").says(0, &[r#""display":0"#, r#""display":1"#]);
    assert_eq!(desk.rows("both.csv --protocol stx-uart")[0], "Right");
    assert_eq!(desk.json("screen both.csv --pin data=Y")["others"], serde_json::json!([]));
    // The size is the first display's.
    assert_eq!(desk.json("screen both.csv --size 20x4")["others"][0]["rows"].as_array().unwrap().len(), 2);
}

#[test]
fn pictures_put_them_side_by_side() {
    let desk = desk();
    let width = |name: &str, file: &str, at: usize, from: fn([u8; 2]) -> u16| {
        desk.run(&format!("screen {name} -o {file}")).ok();
        from(std::fs::read(desk.path(file)).unwrap()[at..at + 2].try_into().unwrap())
    };
    for (file, at, from) in [("a.png", 18, u16::from_be_bytes as fn(_) -> _), ("a.gif", 6, u16::from_le_bytes)] {
        assert!(width("both.csv", file, at, from) > 2 * width("one.csv", file, at, from), "{file}");
    }
}

#[test]
fn decode_tells_whose_each_event_is() {
    let desk = desk();
    let events = desk.run("decode both.csv --format json").ok();
    let events: Vec<Value> = events.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let text = |display: u64| -> String {
        let codes = events.iter().filter(|it| it["display"] == display).filter_map(|it| it["code"].as_u64());
        codes.map(|code| char::from(code as u8)).collect()
    };
    assert_eq!([text(0), text(1)], ["Left", "Right"]);
    desk.run("decode both.csv --format csv").says(0, &[",command,clear,", ",command:1,clear,"]);
    desk.run("decode both.csv").says(0, &["display 0  clear", "display 1  clear", "] display 1  warning"]);
}

#[test]
fn check_and_the_report_go_by_the_worse_verdict() {
    let desk = desk();
    desk.run("check both.csv").says(1, &["fail in all: display 0 pass, display 1 fail"]);
    let check = desk.json("check both.csv");
    assert_eq!([&check["verdict"], &check["others"][0]["verdict"]], ["pass", "fail"]);
    desk.run("check both.csv --format junit").says(1, &[r#"name="display 1 idle"><failure"#]);
    desk.run("report both.csv -o -").says(0, &["<title>fail: ", "display 0: stx-pulse", "is about display 1"]);
}

#[test]
fn info_lists_both_and_explains_each_check() {
    let desk = desk();
    desk.run("info both.csv --explain").says(0, &["display 1    stx-uart", "+12.0  commands: ", "-8.0  display: "]);
    let info = desk.json("info both.csv --explain");
    assert_eq!(info["displays"].as_array().unwrap().len(), 2);
    for candidate in info["candidates"].as_array().unwrap() {
        let checks = candidate["checks"].as_array().unwrap();
        let sum: f64 = checks.iter().map(|check| check["points"].as_f64().unwrap()).sum();
        assert!((sum - candidate["points"].as_f64().unwrap()).abs() < 1e-6, "{candidate}");
        assert!(checks.iter().all(|check| check["name"] != "unnamed"), "{candidate}");
    }
}
