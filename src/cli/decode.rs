//! `poledisp decode`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;

use super::Outcome;
use super::table::{framed, write_table};
use crate::files::Doing;
use crate::protocol::{
    CommandSet, Effects, Emulator, EmulatorOptions, Step, auto_emulator, models,
};
use crate::screen::{Screen, Size};
use crate::text::InputCharset;

const LARGEST_CAPTURE: u64 = 16 << 20;
const BYTES_PER_LINE: usize = 10;

#[derive(Args)]
pub struct Options {
    /// The command set (or model) that the bytes were meant for; without it, say which sets fit
    #[arg(long, value_name = "SET")]
    input: Option<String>,
    /// What bytes above 7F mean, as in the configuration
    #[arg(long, value_name = "CHARSET", default_value = "auto")]
    input_charset: String,
    /// Print only the final screen
    #[arg(long, requires = "input")]
    screen: bool,
    /// The captured bytes [default: standard input]
    file: Option<PathBuf>,
}

/// What one emulator made of a capture.
struct Reading {
    screen: Screen,
    effects: Effects,
}

pub fn run(options: &Options) -> Outcome {
    let charset = InputCharset::named(&options.input_charset)
        .ok_or_else(|| format!("--input-charset: {:?} is not valid; accepted: auto, utf-8, or a code page such as cp850", options.input_charset))?;
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let Some(input) = &options.input else {
        rank_sets(out, &read_capture(options.file.as_deref())?, &charset)?;
        return Ok(out.flush().map(|()| ExitCode::SUCCESS)?);
    };
    let emulator = emulator_for(input, &charset).ok_or_else(|| {
        let names: Vec<&str> = CommandSet::ALL.iter().map(|set| set.name()).collect();
        format!(
            "--input: {input:?} is not valid; accepted: auto, {}, or another model",
            names.join(", ")
        )
    })?;
    let capture = read_capture(options.file.as_deref())?;
    if options.screen {
        let reading = read(emulator, &capture, |_| Ok(()))?;
        reading.screen.lines().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    } else {
        let Reading { screen, effects } = read(emulator, &capture, |step| write_step(out, step))?;
        write!(out, "\n{}", framed(&screen.lines()))?;
        writeln!(
            out,
            "{} bytes; unknown commands: {}; bytes for a printer: {}",
            capture.len(),
            effects.unknown_commands,
            effects.printed.len()
        )?;
    }
    Ok(out.flush().map(|()| ExitCode::SUCCESS)?)
}

fn read_capture(file: Option<&Path>) -> io::Result<Vec<u8>> {
    let (name, source): (&Path, Box<dyn Read>) = match file.filter(|file| *file != Path::new("-")) {
        Some(file) => (file, Box::new(File::open(file).doing("read", file)?)),
        None => (Path::new("standard input"), Box::new(io::stdin())),
    };
    let mut capture = Vec::new();
    source.take(LARGEST_CAPTURE + 1).read_to_end(&mut capture).doing("read", name)?;
    if capture.len() as u64 > LARGEST_CAPTURE {
        return Err(io::Error::other("a capture can have at most 16 MiB")).doing("read", name);
    }
    Ok(capture)
}

fn emulator_for(input: &str, charset: &InputCharset) -> Option<Box<dyn Emulator>> {
    if input.eq_ignore_ascii_case("auto") {
        return Some(auto_emulator(Size::new(2, 20), charset.clone(), Instant::now()));
    }
    let options = EmulatorOptions { input_charset: Some(charset.clone()), ..Default::default() };
    Some(models::named(input)?.emulator(options, Instant::now()))
}

fn read(
    mut emulator: Box<dyn Emulator>,
    capture: &[u8],
    mut on_step: impl FnMut(&Step) -> io::Result<()>,
) -> io::Result<Reading> {
    let now = Instant::now();
    let mut effects = Effects { trace: Some(Vec::new()), ..Effects::default() };
    for chunk in capture.chunks(1 << 16) {
        emulator.feed(chunk, now, &mut effects);
        effects
            .trace
            .iter_mut()
            .flat_map(|trace| trace.drain(..))
            .try_for_each(|step| on_step(&step))?;
    }
    emulator.settle(now);
    emulator.abandon_unfinished(&mut effects);
    effects.trace.iter().flatten().try_for_each(on_step)?;
    Ok(Reading { screen: emulator.screen(), effects })
}

fn write_step(out: &mut impl Write, step: &Step) -> io::Result<()> {
    let meanings = [step.meaning.as_str()].into_iter().chain(std::iter::repeat(""));
    let lines = step.bytes.chunks(BYTES_PER_LINE).chain(step.bytes.is_empty().then_some(&[][..]));
    for (bytes, meaning) in lines.zip(meanings) {
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X} ")).collect();
        writeln!(
            out,
            "{}",
            format!("{hex:width$} {meaning}", width = BYTES_PER_LINE * 3).trim_end()
        )?;
    }
    Ok(())
}

/// A set fits if it knows every command and ends up showing or having shown something.
fn rank_sets(out: &mut impl Write, capture: &[u8], charset: &InputCharset) -> io::Result<()> {
    let mut readings = Vec::new();
    for name in CommandSet::ALL.iter().map(|set| set.name()).chain(["auto"]) {
        if let Some(emulator) = emulator_for(name, charset) {
            readings.push((name, read(emulator, capture, |_| Ok(()))?));
        }
    }
    // Sets that frame their text pass all other bytes to a printer without complaint.
    let fits = |reading: &Reading| {
        reading.effects.unknown_commands == 0 && reading.effects.printed.len() < capture.len()
    };
    readings.sort_by_key(|(_, reading)| {
        (
            !fits(reading),
            reading.effects.printed.len() == capture.len(),
            reading.effects.unknown_commands,
        )
    });
    let mut rows =
        vec![["SET", "FITS", "UNKNOWN", "TO PRINTER", "FINAL SCREEN"].map(str::to_owned).to_vec()];
    rows.extend(readings.iter().map(|(name, reading)| {
        vec![
            (*name).to_owned(),
            if fits(reading) { "yes" } else { "no" }.to_owned(),
            reading.effects.unknown_commands.to_string(),
            reading.effects.printed.len().to_string(),
            format!("|{}|", reading.screen.lines().join("|")),
        ]
    }));
    write_table(out, &rows)?;
    writeln!(
        out,
        "\nThe same bytes mean different things in different sets: choose one that fits and whose screen is right."
    )
}
