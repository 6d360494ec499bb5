//! The emulated core against the host's: the same C programs must give the same results on both.

use std::path::Path;
use std::process::Command;

use lcdscope_decoder::{Level, Time};
use lcdscope_harness::device::Emulated;
use lcdscope_harness::{Device, DeviceOptions, Image};

fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The bytes that the program strobes out on the LCD's pins.
fn emulated_output(image: &Path) -> Vec<u8> {
    let mut options = DeviceOptions::default();
    options.startup = Time::ms(1000);
    let trace = Emulated::new(Image::open(image).unwrap(), &options).unwrap().restart().unwrap().unwrap();
    let (mut levels, mut nibbles) = (0u8, Vec::new());
    for edge in trace.edges {
        let bit = 1 << edge.channel;
        if trace.channels[edge.channel as usize] == "E" && levels & bit != 0 {
            nibbles.push(levels >> 3);
        }
        levels = if edge.level == Level::High { levels | bit } else { levels & !bit };
    }
    nibbles.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

#[test]
#[ignore = "needs sdcc"]
fn compiled_programs_give_the_same_results_as_native_ones() {
    let folder = tempfile::tempdir().unwrap();
    let (native, image) = (folder.path().join("native"), folder.path().join("image.ihx"));
    for program in ["arithmetic.c", "checksums.c", "control.c"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(program);
        output_of(Command::new("cc").arg(&source).arg("-o").arg(&native));
        let expected = output_of(&mut Command::new(&native));
        assert!(expected.len() > 200);
        for goal in ["--opt-code-size", "--opt-code-speed"] {
            output_of(Command::new("sdcc").args(["-mpdk14", goal]).arg(&source).arg("-o").arg(&image));
            assert_eq!(emulated_output(&image), expected, "{program} {goal}");
        }
    }
}
