//! `poledisp decode`: explains bytes that were captured from a till, or says which command sets fit
//! them.

mod pages;
mod ranking;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;

use super::CommandResult;
use super::table::framed;
use crate::files::PathContext;
use crate::protocol::{
    CommandSet, Effects, Emulator, EmulatorOptions, Model, Step, auto_emulator, models,
};
use crate::screen::Screen;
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
    /// The display that is attached, whose page numbers `auto` uses
    #[arg(long, value_name = "MODEL", default_value = "epson")]
    model: String,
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
struct DecodedCapture {
    screen: Screen,
    effects: Effects,
    /// The dialect that `auto` ended in.
    dialect: Option<&'static str>,
}

/// The settings that a capture is read with, apart from `input`.
#[derive(Clone)]
struct Reading {
    display: Model,
    charset: InputCharset,
}

impl Reading {
    fn emulator(&self, input: &str) -> Result<Box<dyn Emulator>, String> {
        let (charset, now) = (self.charset.clone(), Instant::now());
        if input.eq_ignore_ascii_case("auto") {
            return Ok(auto_emulator(&self.display, self.display.size, charset, now));
        }
        let model = models::named(input).ok_or_else(|| {
            let names: Vec<&str> = CommandSet::ALL.iter().map(|set| set.name()).collect();
            let names = names.join(", ");
            format!("--input: {input:?} is not valid; accepted: auto, {names}, or another model")
        })?;
        let options = EmulatorOptions { input_charset: Some(charset), ..Default::default() };
        Ok(model.emulator(options, now))
    }
}

pub fn run(options: &Options) -> CommandResult {
    let charset = InputCharset::named(&options.input_charset)
        .ok_or_else(|| format!("--input-charset: {:?} is not valid; accepted: auto, utf-8, or a code page such as cp850", options.input_charset))?;
    let display = models::named(&options.model).ok_or_else(|| {
        format!("--model: {:?} is not valid; `poledisp models` lists them", options.model)
    })?;
    let reading = Reading { display, charset };
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let Some(input) = &options.input else {
        let capture = read_capture(options.file.as_deref())?;
        ranking::write(out, &reading, &capture)?;
        pages::write(out, &reading, &capture)?;
        out.flush()?;
        return Ok(ExitCode::SUCCESS);
    };
    let emulator = reading.emulator(input)?;
    let capture = read_capture(options.file.as_deref())?;
    if options.screen {
        write_screens(out, emulator, &capture, &options.after)?;
    } else {
        let DecodedCapture { screen, effects, .. } =
            decode(emulator, &capture, |step| write_step(out, step))?;
        write!(out, "\n{}", framed(&screen.lines()))?;
        writeln!(
            out,
            "{} bytes; unknown commands: {}; bytes for a printer: {}",
            capture.len(),
            effects.unknown_commands,
            effects.printed.len()
        )?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

fn read_capture(file: Option<&Path>) -> io::Result<Vec<u8>> {
    let (name, source): (&Path, Box<dyn Read>) = match file.filter(|file| *file != Path::new("-")) {
        Some(file) => (file, Box::new(File::open(file).context("read", file)?)),
        None => (Path::new("standard input"), Box::new(io::stdin())),
    };
    let mut capture = Vec::new();
    source.take(LARGEST_CAPTURE + 1).read_to_end(&mut capture).context("read", name)?;
    if capture.len() as u64 > LARGEST_CAPTURE {
        return Err(io::Error::other("a capture can have at most 16 MiB")).context("read", name);
    }
    Ok(capture)
}

/// Feeds the whole capture to `emulator`, and passes each explained step to `on_step`.
fn decode(
    mut emulator: Box<dyn Emulator>,
    capture: &[u8],
    mut on_step: impl FnMut(&Step) -> io::Result<()>,
) -> io::Result<DecodedCapture> {
    let now = Instant::now();
    let mut effects = Effects { trace: Some(Vec::new()), ..Effects::default() };
    // In chunks, so that the trace of a large capture is never held whole.
    for chunk in capture.chunks(1 << 16) {
        emulator.feed(chunk, now, &mut effects);
        for step in effects.trace.replace(Vec::new()).unwrap_or_default() {
            on_step(&step)?;
        }
    }
    emulator.pause(now, &mut effects);
    emulator.abandon_unfinished(&mut effects);
    emulator.advance(now);
    for step in effects.trace.take().unwrap_or_default() {
        on_step(&step)?;
    }
    Ok(DecodedCapture { screen: emulator.screen(), effects, dialect: emulator.dialect() })
}

/// Prints the screen after each number of bytes in `after`, or else the final screen.
fn write_screens(
    out: &mut impl Write,
    mut emulator: Box<dyn Emulator>,
    capture: &[u8],
    after: &[usize],
) -> io::Result<()> {
    if after.is_empty() {
        return write_rows(out, &decode(emulator, capture, |_| Ok(()))?.screen);
    }
    let now = Instant::now();
    let mut start = 0;
    for &end in after {
        let problem = || {
            io::Error::other(format!(
                "--after: {end} is not valid; accepted: rising numbers up to {}",
                capture.len()
            ))
        };
        emulator.feed(capture.get(start..end).ok_or_else(problem)?, now, &mut Effects::default());
        emulator.advance(now);
        write_rows(out, &emulator.screen())?;
        start = end;
    }
    Ok(())
}

fn write_rows(out: &mut impl Write, screen: &Screen) -> io::Result<()> {
    for row in screen.lines() {
        writeln!(out, "{row}")?;
    }
    Ok(())
}

/// Prints a step's bytes in hex, over several lines if need be, with its meaning on the first.
fn write_step(out: &mut impl Write, step: &Step) -> io::Result<()> {
    let mut chunks = step.bytes.chunks(BYTES_PER_LINE);
    // A step without bytes still gets a line for its meaning.
    write_hex_line(out, chunks.next().unwrap_or_default(), &step.meaning)?;
    for chunk in chunks {
        write_hex_line(out, chunk, "")?;
    }
    Ok(())
}

fn write_hex_line(out: &mut impl Write, bytes: &[u8], meaning: &str) -> io::Result<()> {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02X} ")).collect();
    let line = format!("{hex:width$} {meaning}", width = BYTES_PER_LINE * 3);
    writeln!(out, "{}", line.trim_end())
}
