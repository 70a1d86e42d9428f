//! Commands in words, for `poledisp decode`.

use super::command::{Blink, Command, Entry, Extent, Marquee, Motion, Query, Route, RowMode};
use super::terminal::Terminal;
use crate::protocol::{Effects, Step};
use crate::screen::Position;

const PRINTED: &str = "for the printer:";
const FILLER: &str = "filler";
/// A longer run goes on in another step.
const LONGEST_RUN: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
    Unknown,
    OutOfRange,
    Ignored,
}

pub fn record(
    effects: &mut Effects,
    command: &Command,
    bytes: &[u8],
    outcome: Outcome,
    terminal: &Terminal,
) {
    let Some(trace) = &mut effects.trace else { return };
    let remark = match (outcome, command) {
        (Outcome::Done, Command::Text(code)) => {
            return extend_run(
                trace,
                Step::TEXT,
                bytes,
                &terminal.characters().character(*code).to_string(),
            );
        }
        (Outcome::Done, Command::Character(character)) => {
            return extend_run(
                trace,
                Step::TEXT,
                bytes,
                &character.to_string().replace(char::is_control, ""),
            );
        }
        (Outcome::Done, Command::Unframed(_)) => return printed(effects, bytes),
        (_, Command::Filler) => match trace.last_mut() {
            Some(step) if step.meaning == FILLER && step.bytes.len() < LONGEST_RUN => {
                return step.bytes.extend_from_slice(bytes);
            }
            _ => "",
        },
        (Outcome::Done, _) | (_, Command::Unknown) => "",
        (_, Command::Foreign(_)) => " (skipped)",
        (Outcome::Unknown, _) => " (unknown to this model)",
        (Outcome::OutOfRange, _) => " (out of range)",
        (Outcome::Ignored, _) => " (ignored: the display is locked)",
    };
    trace.push(Step { bytes: bytes.to_vec(), meaning: words(command, terminal) + remark });
}

pub fn printed(effects: &mut Effects, bytes: &[u8]) {
    let Some(trace) = &mut effects.trace else { return };
    for byte in bytes {
        extend_run(trace, PRINTED, &[*byte], &byte.escape_ascii().to_string());
    }
}

pub fn unfinished(effects: &mut Effects, bytes: &[u8]) {
    if let Some(trace) = &mut effects.trace {
        trace.push(Step { bytes: bytes.to_vec(), meaning: "unfinished command".to_owned() });
    }
}

fn extend_run(trace: &mut Vec<Step>, label: &str, bytes: &[u8], text: &str) {
    let is_open =
        |step: &&mut Step| step.meaning.starts_with(label) && step.bytes.len() < LONGEST_RUN;
    match trace.last_mut().filter(is_open) {
        Some(step) => {
            step.bytes.extend_from_slice(bytes);
            step.meaning.insert_str(step.meaning.len() - 1, text);
        }
        None => trace.push(Step { bytes: bytes.to_vec(), meaning: format!("{label} \"{text}\"") }),
    }
}

fn on(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

/// Counts from 1, as the commands do.
fn place(Position { row, column }: Position) -> String {
    format!("row {}, column {}", (row + 1) % 256, (column + 1) % 256)
}

fn words(command: &Command, terminal: &Terminal) -> String {
    let quoted = |text: &[u8]| {
        let slots = terminal.characters().slots(text);
        format!("\"{}\"", slots.iter().map(|slot| slot.cell.character).collect::<String>())
    };
    match *command {
        Command::Filler => FILLER.into(),
        Command::Unknown => "unknown command".into(),
        Command::Foreign(what) => what.into(),
        Command::Text(code) | Command::Unframed(code) => format!("character {}", quoted(&[code])),
        Command::Character(character) => format!("character {character:?}"),
        Command::Punctuated(code, mark) => format!("character {} with {mark}", quoted(&[code])),
        Command::WriteRows { rows: 2.., ref text, .. } => {
            format!("write both rows: {}", quoted(text))
        }
        Command::WriteRows { row, ref text, .. } => {
            format!("write row {}: {}", row + 1, quoted(text))
        }
        Command::Period(from_end) => format!("period at position {from_end} from the end of row 1"),
        Command::Move(motion) => format!("cursor {}", motion_words(motion)),
        Command::MoveTo(position) => format!("move to {}", place(position)),
        Command::MoveToCell(index) => {
            let columns = terminal.model.size.columns;
            format!("move to {}", place(Position::new(index / columns, index % columns)))
        }
        Command::SelectRow(row) => format!("select row {}", row + 1),
        Command::Backspace => "erase to the left".into(),
        Command::CarriageReturn => "carriage return".into(),
        Command::LineFeed => "line feed".into(),
        Command::Clear(ref extent) => format!("clear {}", extent_words(extent)),
        Command::Reset => "reset".into(),
        Command::Entry(entry) => format!("{} mode", entry_words(entry)),
        Command::RowMode(Some(row), mode) => {
            format!("row {}: {} mode", row + 1, row_mode_words(mode))
        }
        Command::RowMode(None, mode) => format!("both rows: {} mode", row_mode_words(mode)),
        Command::Window(number, None) => format!("cancel window {number}"),
        Command::Window(number, Some(area)) => {
            format!("window {number} from {} to {}", place(area.first), place(area.last))
        }
        Command::Cursor(visible) => format!("cursor {}", on(visible)),
        Command::Brightness(level) => format!("brightness {level} of 4"),
        Command::Enable(enabled) => format!("display {}", on(enabled)),
        Command::BlinkScreen(Blink::Steady) => "screen steady".into(),
        Command::BlinkScreen(Blink::Dark) => "screen dark".into(),
        Command::BlinkScreen(Blink::Every(period)) => format!("blink the screen every {period:?}"),
        Command::BlinkRow(row, blinks) => format!("row {}: blinking {}", row + 1, on(blinks)),
        Command::BlinkField(blinks) => format!("blinking characters {}", on(blinks)),
        Command::BlinkPeriod(period) if period.is_zero() => "fields steady".into(),
        Command::BlinkPeriod(period) => format!("blink fields every {period:?}"),
        Command::Reverse(reverse) => format!("reverse characters {}", on(reverse)),
        Command::Annunciator(Some(column), lit) => {
            format!("annunciator {} {}", column + 1, on(lit))
        }
        Command::Annunciator(None, lit) => format!("all annunciators {}", on(lit)),
        Command::National(set) => format!("national set {}", set.name()),
        Command::Page(selector) => match terminal.page(selector) {
            Some(page) => format!("code page {}", page.name()),
            None => format!("code page number {selector}"),
        },
        Command::UserGlyphs(used) => format!("user glyphs {}", on(used)),
        Command::DefineGlyphs(code, ref glyphs) => match glyphs.len() {
            1 => format!("define glyph {code:02X}"),
            count => format!("define {count} glyphs from {code:02X}"),
        },
        Command::DeleteGlyph(code) => format!("delete glyph {code:02X}"),
        Command::Marquee(Marquee { row, ref text, rightwards, once }) => {
            let manner = if once {
                ", once"
            } else if rightwards {
                ", rightwards"
            } else {
                ""
            };
            format!("marquee on row {}{manner}: {}", row + 1, quoted(text))
        }
        Command::Clock(Some((hours, minutes)), _) => {
            format!("set and show the clock: {hours:02}:{minutes:02}")
        }
        Command::Clock(None, _) => "show the clock".into(),
        Command::MacroBoundary => "start or end the macro".into(),
        Command::RunMacro { per_character, between_runs } => {
            format!("run the macro: {per_character:?} a character, {between_runs:?} between runs")
        }
        Command::SaveLayer(layer) => format!("save the screen as layer {}", layer + 1),
        Command::PlayLayers { layers, .. } => {
            let chosen = (1..=8).filter(|n| layers >> (n - 1) & 1 == 1).map(|n: u8| n.to_string());
            format!("play layers {}", chosen.collect::<Vec<_>>().join(", "))
        }
        Command::SelfTest { .. } => "self-test".into(),
        Command::ShowVersion => "show the software number".into(),
        Command::Route(Route::Display) => "select the display".into(),
        Command::Route(Route::Printer) => "select the printer".into(),
        Command::Route(Route::Both) => "select the display and the printer".into(),
        Command::Attention(code) => {
            format!("change the attention code to \"{}\"", code.escape_ascii())
        }
        Command::SwitchSet(grammar) => format!("switch to the {} command set", grammar.name),
        Command::Baud(baud) => format!("set the speed to {baud} baud"),
        Command::RestoreDefaults => "restore the factory settings".into(),
        Command::Query(query) => format!("query {}", query_words(query)),
    }
}

fn motion_words(motion: Motion) -> &'static str {
    match motion {
        Motion::Left => "left",
        Motion::Right => "right",
        Motion::Up => "up",
        Motion::Down => "down",
        Motion::RowStart => "to the start of the row",
        Motion::RowEnd => "to the end of the row",
        Motion::Home => "home",
        Motion::End => "to the last cell",
    }
}

fn extent_words(extent: &Extent) -> String {
    match extent {
        Extent::Screen => "the screen".into(),
        Extent::ScreenInPlace => "the screen, leaving the cursor".into(),
        Extent::CursorRow => "the cursor's row".into(),
        Extent::Row(row) => format!("row {}", row + 1),
        Extent::Cells(cells) => format!("cells {} to {}", cells.start() + 1, cells.end() + 1),
        Extent::ToRowEnd => "to the end of the row".into(),
        Extent::ToScreenEnd => "to the end of the screen".into(),
        Extent::Field { right } => format!("field {}", 1 + u8::from(*right)),
    }
}

fn entry_words(entry: Entry) -> &'static str {
    match entry {
        Entry::Overwrite => "overwrite",
        Entry::VerticalScroll => "vertical scroll",
        Entry::HorizontalScroll => "horizontal scroll",
        Entry::NoReturn => "no automatic return",
        Entry::BottomRow => "bottom-row entry",
        Entry::Shift => "shift",
    }
}

fn row_mode_words(mode: RowMode) -> &'static str {
    match mode {
        RowMode::Shift => "shift",
        RowMode::Rotate => "rotation",
        RowMode::Blink => "blink",
        RowMode::ClearThenShift => "clear, then shift",
        RowMode::Overwrite => "overwrite",
        RowMode::Vertical => "vertical",
    }
}

fn query_words(query: Query) -> &'static str {
    match query {
        Query::Capacity => "the number of cells",
        Query::Cursor => "the cursor's place",
        Query::Cell => "the character under the cursor",
        Query::Presence => "presence",
        Query::Identity => "identity",
    }
}
