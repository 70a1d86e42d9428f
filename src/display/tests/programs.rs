//! Inputs modelled on public till programs, from `tests/tills`, read with `input = "auto"`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::*;
use crate::text::InputCharset;

/// The programs whose expected screen would be wrong for another program with such bytes.
const KNOWN_MISSES: [&str; 10] = [
    // These two ask for travelling text and get it, but the expected screens stand still.
    "betabriteweather",
    "csumb-bigboard",
    // It sends bare numbers that end with CR, which are lines to a text display.
    "easypos-led8",
    // Its display has commands of its own, in bytes that mean something else to Logic Controls.
    "futaba-m202sd01",
    // It sends LF CR and a row to write row 2 again, as a program does that scrolls.
    "infodisp",
    // It sends bare numbers that end with CR, which are lines to a text display.
    "node-afficheur-led2",
    // It starts each line with a CR, as a program does that writes one row again and again.
    "pos-display-api",
    // It asks for travelling text and gets it, but the expected screen stands still.
    "ruby-mqtt-sign",
    // It sends a length after `ESC Q A`, which no manual that we know has.
    "typescript-length-byte",
    // It sends the row before the column, and counts both from 0.
    "yihua-pos",
];
/// The time that passes before a screen is checked, if the program does not pause for longer.
const GLANCE_MS: u64 = 60;

/// See `tests/tills/README.md`.
#[derive(Deserialize)]
struct Program {
    model: Option<String>,
    input_charset: Option<String>,
    #[serde(default)]
    trimmed: bool,
    step: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    send: String,
    #[serde(default)]
    pause_ms: u64,
    screen: Option<Vec<String>>,
}

impl Program {
    fn bench(&self) -> Bench {
        let mut setup = setup(self.model.as_deref().unwrap_or("epson"));
        if let Some(name) = &self.input_charset {
            setup.input_charset = InputCharset::named(name).unwrap();
        }
        Bench::new(setup)
    }

    /// Writes the first `length` bytes of the last step in one write. Returns whether a screen is
    /// sent at once that the rest of the step changes.
    fn is_sent_too_early(&self, length: usize) -> bool {
        let mut bench = self.bench();
        let (last, earlier) = self.step.split_last().unwrap();
        // One step is enough to show the dialect, and keeps the test short.
        if let Some(step) = earlier.last() {
            bench.stream(&bytes(&step.send));
            bench.after(step.pause_ms.max(GLANCE_MS));
        }
        let script = bytes(&last.send);
        bench.display.write_stream(&script[..length], bench.now).unwrap();
        if bench.send().is_empty() {
            return false;
        }
        let early = bench.device_rows();
        bench.stream(&script[length..]);
        bench.after(GLANCE_MS);
        early != bench.device_rows()
    }

    /// `send` writes the bytes of one step.
    fn run(&self, mut send: impl FnMut(&mut Bench, &[u8])) -> Result<(), String> {
        let mut bench = self.bench();
        for (number, step) in (1..).zip(&self.step) {
            send(&mut bench, &bytes(&step.send));
            let Some(expected) = &step.screen else {
                bench.after(step.pause_ms);
                continue;
            };
            bench.after(step.pause_ms.max(GLANCE_MS));
            let mut shown = bench.till_rows();
            if self.trimmed {
                shown = rows(shown.iter().map(|row| row.trim_start()));
            }
            if shown != *expected {
                let dialect = bench.status(StatusKey::InputDetected);
                return Err(format!("step {number}, as {dialect}: {shown:?}, not {expected:?}"));
            }
        }
        Ok(())
    }

    fn run_in_every_chunking(&self) -> Result<(), String> {
        self.run(|bench, sent| bench.stream_in_chunks(sent, || usize::MAX))?;
        self.run(|bench, sent| bench.stream_in_chunks(sent, || 1))?;
        (0..4).try_for_each(|seed| {
            let mut random = fastrand::Rng::with_seed(seed);
            self.run(|bench, sent| bench.stream_in_chunks(sent, || random.usize(1..12)))
        })
    }
}

fn own_directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tills")
}

/// The programs in `directory`, with their names.
fn programs(directory: &Path) -> Vec<(String, Program)> {
    let entries = std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        entries.filter(|path| path.extension().is_some_and(|end| end == "toml")).collect();
    files.sort();
    assert!(!files.is_empty(), "{directory:?} has no programs");
    let read = |file: &PathBuf| {
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        let program = toml::from_str(&std::fs::read_to_string(file).unwrap())
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        (name, program)
    };
    files.iter().map(read).collect()
}

/// Prints the score of the programs in `directory`, and returns the names of those that fail
/// and the number of all.
fn score(directory: &Path, run: impl Fn(&Program) -> Result<(), String>) -> (Vec<String>, usize) {
    let files = programs(directory);
    let mut failures = Vec::new();
    for (name, program) in &files {
        if let Err(difference) = run(program) {
            println!("{name}: {difference}");
            failures.push(name.clone());
        }
    }
    println!("{} of {} programs show the right screen", files.len() - failures.len(), files.len());
    (failures, files.len())
}

/// With `POLEDISP_TILLS`, it reads that directory instead, and 95 of 100 must be right.
#[test]
fn public_programs_show_the_right_screen() {
    let Some(directory) = std::env::var_os("POLEDISP_TILLS").map(PathBuf::from) else {
        return assert_eq!(score(&own_directory(), Program::run_in_every_chunking).0, KNOWN_MISSES);
    };
    let (failures, count) = score(&directory, Program::run_in_every_chunking);
    assert!(failures.len() * 100 <= count * 5, "{failures:?}");
}

/// The first step is left whole, since a restart in it may come before the dialect is known.
#[test]
fn a_restart_after_any_line_or_step_changes_no_screen() {
    let (mut failures, _) = score(&own_directory(), |program| {
        let mut is_first = true;
        program.run(|bench, sent| {
            let is_whole = std::mem::take(&mut is_first);
            for line in sent.split_inclusive(|byte| !is_whole && b"\r\n".contains(byte)) {
                if !is_whole {
                    bench.restart();
                }
                bench.stream_in_chunks(line, || usize::MAX);
            }
        })
    });
    failures.retain(|name| !KNOWN_MISSES.contains(&name.as_str()));
    // Only the command after its first number shows that it speaks to an LED8. That number is lost.
    assert_eq!(failures, ["fastfd"]);
}

#[test]
fn wherever_a_write_is_cut_only_the_finished_screen_is_sent_early() {
    let mut programs = programs(&own_directory());
    programs.retain(|(_, program)| {
        let length = bytes(&program.step.last().unwrap().send).len();
        (1..=length).any(|length| program.is_sent_too_early(length))
    });
    // Both go on writing after the last cell. Cut just there, what they have written is a whole screen.
    let names = Vec::from_iter(programs.iter().map(|(name, _)| name));
    assert_eq!(names, ["futaba-m202md10c", "pyserialpos"]);
}
