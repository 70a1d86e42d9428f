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
    /// With --screen: print it after each of these numbers of bytes instead
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "screen")]
    after: Vec<usize>,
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
        write_screens(out, emulator, &capture, &options.after)?;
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

fn write_screens(
    out: &mut impl Write,
    mut emulator: Box<dyn Emulator>,
    capture: &[u8],
    after: &[usize],
) -> io::Result<()> {
    let mut write =
        |screen: Screen| screen.lines().iter().try_for_each(|line| writeln!(out, "{line}"));
    if after.is_empty() {
        return write(read(emulator, capture, |_| Ok(()))?.screen);
    }
    let now = Instant::now();
    for (&start, &end) in [0].iter().chain(after).zip(after) {
        let problem = || {
            io::Error::other(format!(
                "--after: {end} is not valid; accepted: rising numbers up to {}",
                capture.len()
            ))
        };
        emulator.feed(capture.get(start..end).ok_or_else(problem)?, now, &mut Effects::default());
        write(emulator.screen())?;
    }
    Ok(())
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

/// A set fits if it knows every command, and does not take everything for a printer's. Those that
/// explain more of the bytes as commands come first, since any set can read a command as text.
fn rank_sets(out: &mut impl Write, capture: &[u8], charset: &InputCharset) -> io::Result<()> {
    let mut ranked = Vec::new();
    let names = CommandSet::ALL.iter().map(|set| set.name()).chain(["auto"]);
    for (name, emulator) in names.filter_map(|name| Some((name, emulator_for(name, charset)?))) {
        let mut text = 0;
        let Reading { screen, effects } = read(emulator, capture, |step| {
            text += if step.is_text() { step.bytes.len() } else { 0 };
            Ok(())
        })?;
        let (unknown, printed) = (effects.unknown_commands, effects.printed.len());
        let shows_nothing = printed == capture.len();
        let fits = if unknown == 0 && !shows_nothing { "yes" } else { "no" };
        let rows = format!("|{}|", screen.lines().join("|"));
        let row = [&name as &dyn ToString, &fits, &unknown, &text, &printed, &rows]
            .map(ToString::to_string);
        ranked.push(((shows_nothing, unknown, text + printed), row.to_vec()));
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let heading =
        ["SET", "FITS", "UNKNOWN", "TEXT", "PRINTER", "FINAL SCREEN"].map(str::to_owned).to_vec();
    write_table(
        out,
        &[heading].into_iter().chain(ranked.into_iter().map(|(_, row)| row)).collect::<Vec<_>>(),
    )?;
    writeln!(out, "\nThe likeliest set is first. Choose one that fits and whose screen is right.")
}
