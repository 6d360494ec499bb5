//! Tests of the real program.

mod avr;
mod bad_input;
mod buses;
mod devices;
mod displays;
mod formats;
mod layouts;
mod library;
mod manual;
mod outputs;
mod outside_tools;
mod own_rules;
mod several;
mod snapshots;
mod timing;
mod typing;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_lcdscope");

/// A folder to work in, which holds a copy of the sample captures.
struct Desk(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        for entry in
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../captures").read_dir().unwrap().map(Result::unwrap)
        {
            std::fs::copy(entry.path(), desk.0.path().join(entry.file_name())).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Desk {
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `script` may separate its commands by `;`.
    fn synth(&self, name: &str, script: &str) -> &Desk {
        self.pipe(&format!("synth - -o {name}"), script.replace(';', "\n")).ok();
        self
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(line.split(' ')).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command
    }

    fn run(&self, line: &str) -> Ran {
        self.pipe(line, "")
    }

    fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        finish(&mut self.command(line), input.as_ref())
    }

    fn json(&self, line: &str) -> Value {
        let ran = self.run(&format!("{line} --format json"));
        serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{line}: {ran:?}"))
    }

    /// The rows of a text screen, without the blanks at their ends.
    fn rows(&self, arguments: &str) -> Vec<String> {
        let screen = self.json(&format!("screen {arguments}"));
        screen["rows"].as_array().unwrap().iter().map(|row| row.as_str().unwrap().trim_end().to_owned()).collect()
    }

    /// The values of the whole frames.
    fn frames(&self, arguments: &str) -> Vec<u64> {
        let lines = self.run(&format!("decode {arguments} --format json")).ok();
        lines.lines().filter_map(|line| serde_json::from_str::<Value>(line).unwrap()["value"].as_u64()).collect()
    }
}

fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may have ended without reading.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code().unwrap_or_else(|| panic!("killed: {err}")), out, err }
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        self.out
    }

    /// It ended with this status, and said each of the words somewhere.
    #[track_caller]
    fn says(&self, code: i32, words: &[&str]) {
        let is_said = |word: &&str| self.out.contains(word) || self.err.contains(word);
        assert!(self.code == code && words.iter().all(is_said), "wanted {code} and {words:?}, got {self:?}");
    }
}

/// A CSV of pins, written a step at a time.
struct Pins {
    names: Vec<String>,
    levels: Vec<u32>,
    nanos: u64,
    text: String,
}

impl Pins {
    fn new(names: &str) -> Pins {
        let text = format!("; Exact times\nTime [ns],{}\n", names.replace(' ', ","));
        let names: Vec<String> = names.split(' ').map(str::to_owned).collect();
        Pins { levels: vec![0; names.len()], names, nanos: 0, text }
    }

    /// Sets `count` pins from the named one on to the bits of `value`, lowest first.
    fn set_bits(&mut self, first: &str, count: usize, value: u32) -> &mut Pins {
        let first = self.names.iter().position(|name| name == first).unwrap();
        (0..count).for_each(|bit| self.levels[first + bit] = value >> bit & 1);
        self
    }

    fn set(&mut self, name: &str, level: u32) -> &mut Pins {
        self.set_bits(name, 1, level)
    }

    fn hold(&mut self, nanos: u64) -> &mut Pins {
        let cells: Vec<String> = self.levels.iter().map(u32::to_string).collect();
        self.text += &format!("{},{}\n", self.nanos, cells.join(","));
        self.nanos += nanos;
        self
    }

    fn csv(&mut self) -> &str {
        &self.hold(0).text
    }
}
