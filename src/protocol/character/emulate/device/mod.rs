//! The state of an emulated display, and what each command does to it.

mod animations;
mod place;
mod repaint;
mod whole_rows;
mod writing;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::animation::Animation;
use super::characters::{self, Characters};
use super::flow::TextFlow;
use super::grid::{Grid, GridCell};
use super::long_line::LongLine;
use super::narrow::NarrowWrap;
use super::periods::Periods;
use crate::protocol::character::grammar::{Behaviour, Blink, Command, EntryMode, Grammar, Query};
use crate::protocol::character::pages;
use crate::protocol::quirks::GlyphFormat;
use crate::protocol::{EmulatorOptions, Model, SkipReason};
use crate::screen::{Attributes, Cell, DEFAULT_BLINK_PERIOD, Position, Screen};
use crate::text::{CodePage, NationalSet};

/// Everything that an emulated device remembers, apart from half-read commands.
#[derive(Clone)]
pub struct DeviceState {
    pub model: Model,
    pub grammar: &'static Grammar,
    options: EmulatorOptions,
    /// The stored screens of the demonstration. A reset keeps them.
    layers: [Option<Vec<GridCell>>; 5],
    /// When the clock was set, and to how many seconds after midnight.
    clock: (Instant, usize),
    state: ResettableState,
}

/// The state that a reset puts back to its values at power-up.
#[derive(Clone)]
struct ResettableState {
    grid: Grid,
    characters: Characters,
    flow: TextFlow,
    animations: Vec<Animation>,
    /// By row, the text of a command that wrote more than the row holds.
    long_rows: BTreeMap<usize, Vec<GridCell>>,
    long_line: LongLine,
    narrow_wrap: Option<NarrowWrap>,
    lock: Option<Lock>,
    periods: Periods,
    /// A till's self-test is on the screen, and ends with its next command.
    is_self_testing: bool,
    /// The last text has filled its row or had a line ending, so no more of it can follow.
    has_ended_row: bool,
    /// The till has moved the cursor to a row that this screen lacks.
    is_below_screen: bool,
    /// The cell at which a blinking field was begun, until a character is written.
    empty_field_start: Option<usize>,
    /// See [`Behaviour::RESET_MAY_ONLY_CLEAR`].
    wraps_late: bool,
    /// The grid as it was before a `!` that may turn out to start a routing command.
    before_routing_text: Option<Grid>,
    cursor_visible: bool,
    brightness: u8,
    is_enabled: bool,
    is_in_ibm_mode: bool,
    blink: Blink,
    field_blink_period: Duration,
    /// In these three, bit n stands for row n.
    rows_written_whole: u8,
    blinking_rows: u8,
    rotating_rows: u8,
    annunciators: u64,
}

/// A mode in which the device ignores most commands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lock {
    StringMode,
    SelfTest,
}

fn has_bit(bits: u8, bit: usize) -> bool {
    bits >> bit & 1 == 1
}

fn with_bit(bits: u8, bit: usize, on: bool) -> u8 {
    if on { bits | 1 << bit } else { bits & !(1 << bit) }
}

impl ResettableState {
    fn at_power_up(model: &Model, grammar: &Grammar, options: &EmulatorOptions) -> ResettableState {
        let is_device = options.input_charset.is_none();
        ResettableState {
            grid: Grid::new(model.size, grammar),
            characters: Characters::at_power_up(model, grammar, options),
            flow: TextFlow::default(),
            animations: Vec::new(),
            long_rows: BTreeMap::new(),
            long_line: LongLine::default(),
            narrow_wrap: None,
            lock: None,
            periods: Periods::default(),
            is_self_testing: false,
            has_ended_row: false,
            is_below_screen: false,
            empty_field_start: None,
            wraps_late: false,
            before_routing_text: None,
            cursor_visible: grammar.shows_cursor && is_device,
            brightness: u8::MAX,
            is_enabled: !(is_device && grammar.behaviour.contains(Behaviour::STARTS_DARK)),
            is_in_ibm_mode: false,
            blink: Blink::Steady,
            field_blink_period: DEFAULT_BLINK_PERIOD,
            rows_written_whole: 0,
            blinking_rows: 0,
            rotating_rows: 0,
            annunciators: 0,
        }
    }

    /// Call this when the next character will not continue the last one's line.
    fn interrupt_line(&mut self, is_line_ending: bool) {
        self.long_line.interrupt(is_line_ending);
        self.narrow_wrap = None;
    }
}

impl DeviceState {
    pub fn new(
        model: &Model,
        grammar: &'static Grammar,
        options: EmulatorOptions,
        now: Instant,
    ) -> DeviceState {
        let state = ResettableState::at_power_up(model, grammar, &options);
        DeviceState {
            model: model.clone(),
            grammar,
            options,
            layers: Default::default(),
            clock: (now, 0),
            state,
        }
    }

    pub fn characters(&self) -> &Characters {
        &self.state.characters
    }

    pub fn set_known_utf8(&mut self, is_known: bool) {
        self.state.characters.is_known_utf8 = is_known;
    }

    pub fn behaves(&self, behaviour: Behaviour) -> bool {
        self.grammar.behaviour.contains(behaviour)
    }

    pub fn page(&self, selector: u8) -> Option<CodePage> {
        characters::page(&self.model, self.grammar, self.is_till(), selector)
    }

    /// Whether the emulator reads a till's bytes, rather than standing in for a device.
    fn is_till(&self) -> bool {
        self.options.input_charset.is_some()
    }

    pub fn options(&self) -> &EmulatorOptions {
        &self.options
    }

    /// Says why the device would skip a command, whatever its parameters are.
    pub fn check(&self, command: &Command) -> Result<(), SkipReason> {
        match command {
            Command::Unknown => Err(SkipReason::Unknown),
            Command::Foreign(_) => Err(SkipReason::Foreign),
            known if !self.has_command(known) => Err(SkipReason::NotInModel),
            known if self.is_for_other_mode(known) => Err(SkipReason::Misplaced),
            known if self.is_locked_against(known) => Err(SkipReason::Locked),
            _ => Ok(()),
        }
    }

    /// A till may use all of its command set, but a device has only the commands of its model.
    fn has_command(&self, command: &Command) -> bool {
        if self.is_till() {
            return true;
        }
        match command {
            Command::National(set) => {
                self.model.nationals.iter().any(|own| own.set == *set && own.selector.is_some())
            }
            _ => self.model.has(command.needs()),
        }
    }

    /// Whether an IBM display has `command` only in the mode that it is not in.
    fn is_for_other_mode(&self, command: &Command) -> bool {
        let is_in_ibm_mode = self.state.is_in_ibm_mode;
        match *command {
            _ if !self.behaves(Behaviour::HAS_IBM_MODE) => false,
            Command::Text(code) => code.is_ascii_control() && !is_in_ibm_mode,
            // A till may have chosen the mode before the daemon was there to see it.
            _ if self.is_till() => false,
            Command::Page(_) => !is_in_ibm_mode,
            Command::DefineGlyphs(code, _) => (code < b' ') != is_in_ibm_mode,
            _ => false,
        }
    }

    fn is_locked_against(&self, command: &Command) -> bool {
        match self.state.lock {
            None => false,
            Some(Lock::SelfTest) => !matches!(command, Command::Route(_) | Command::Reset),
            Some(Lock::StringMode) => !matches!(
                command,
                Command::Route(_) | Command::Clear(_) | Command::WriteRows { .. }
            ),
        }
    }

    /// Carries out a command. Returns `None` if a parameter is out of range.
    pub fn apply(&mut self, command: &Command, now: Instant, replies: &mut Vec<u8>) -> Option<()> {
        self.interrupt_animations(command);
        self.track_routing_text(command);
        if self.is_below_screen(command) {
            return Some(());
        }
        let state = &mut self.state;
        let rows = state.grid.size.rows;
        match *command {
            Command::Reset => self.reset(),
            Command::TestAndReset(answer) => {
                replies.extend(answer);
                self.reset();
            }
            Command::RestoreDefaults => {
                self.layers = Default::default();
                self.reset();
            }
            Command::SwitchSet(grammar) => self.grammar = grammar,
            Command::IbmMode(is_on) => state.is_in_ibm_mode = is_on,
            Command::EntryMode(entry) => {
                state.grid.entry_modes.fill(entry);
                state.narrow_wrap = None;
                if entry == EntryMode::BottomRow {
                    state.grid.move_to(Position::new(rows - 1, 0))?;
                }
            }
            Command::Window(number, area) => state.grid.set_window(number, area)?,
            Command::Cursor(visible) => state.cursor_visible = visible,
            Command::Brightness(level) => state.brightness = level,
            Command::Enable(enabled) => state.is_enabled = enabled,
            Command::BlinkScreen(blink) => state.blink = blink,
            Command::BlinkRow(row, on) => {
                state.blinking_rows = with_bit(state.blinking_rows, row, on)
            }
            Command::BlinkField(on) => self.set_field_blinking(on),
            Command::BlinkPeriod(period) => state.field_blink_period = period,
            Command::Reverse(on) => state.characters.attributes.set(Attributes::REVERSE, on),
            Command::Annunciator(column, on) => {
                let columns = state.grid.size.columns;
                let bits = match column {
                    Some(column) if column >= columns => return None,
                    Some(column) => 1 << column,
                    None => (1 << columns) - 1,
                };
                state.annunciators =
                    if on { state.annunciators | bits } else { state.annunciators & !bits };
            }
            Command::National(_)
            | Command::Page(_)
            | Command::Table(_)
            | Command::UserGlyphs(_)
            | Command::DefineGlyphs(..)
            | Command::DeleteGlyph(_) => self.change_characters(command)?,
            Command::Query(query) => replies.extend(self.answer(query)),
            Command::Answer(_, answer) => replies.extend(answer),
            Command::RowMode(..)
            | Command::Marquee(_)
            | Command::Clock(..)
            | Command::SaveLayer(_)
            | Command::PlayLayers { .. }
            | Command::SelfTest { .. }
            | Command::ShowVersion(_) => self.start_device_drawing(command, now)?,
            _ => self.write(command, now)?,
        }
        Some(())
    }

    pub fn reset_keeps_entry_mode(&self) -> bool {
        self.is_till() && self.behaves(Behaviour::RESET_MAY_ONLY_CLEAR)
    }

    fn reset(&mut self) {
        let entry_modes = std::mem::take(&mut self.state.grid.entry_modes);
        let page = self.state.characters.page.take();
        // Only the glyphs of IBM mode have control codes, and only they outlast a reset.
        let mut glyphs = std::mem::take(&mut self.state.characters.glyphs);
        glyphs.retain(|code, _| *code < b' ' && self.behaves(Behaviour::HAS_IBM_MODE));
        self.state = ResettableState::at_power_up(&self.model, self.grammar, &self.options);
        self.state.characters.glyphs = glyphs;
        self.state.flow.cleared();
        if self.reset_keeps_entry_mode() {
            self.state.grid.entry_modes = entry_modes;
            self.state.wraps_late = true;
        }
        // Libraries for printers select a page once, and then reset before every text.
        if self.behaves(Behaviour::PLAIN_TEXT) {
            self.state.characters.page = page;
        }
    }

    fn change_characters(&mut self, command: &Command) -> Option<()> {
        let is_till = self.is_till();
        let behaviour = self.grammar.behaviour;
        let ResettableState { characters, grid, flow, .. } = &mut self.state;
        let has_one_selection = behaviour.contains(Behaviour::ONE_SELECTION);
        match command {
            Command::National(set) => {
                characters.national = *set;
                if has_one_selection {
                    // The model's own page has only the characters that are certain.
                    characters.page = if is_till {
                        pages::numbered(self.grammar.till_pages, 0)
                    } else {
                        characters::page(&self.model, self.grammar, false, 0)
                    };
                }
            }
            Command::Page(selector) => {
                let page = characters::page(&self.model, self.grammar, is_till, *selector)?;
                characters.page = if !is_till || !page.is_empty() {
                    Some(page)
                } else if self.grammar.power_up_page == Some(*selector) {
                    None
                } else {
                    Some(self.model.placeholder_page(*selector).map_or(page, |it| it.table))
                };
                if has_one_selection {
                    characters.national = NationalSet::Usa;
                }
                if behaviour.contains(Behaviour::PLAIN_TEXT) {
                    flow.page_selected(grid);
                }
            }
            Command::Table(page) => characters.page = Some(page.clone()),
            Command::UserGlyphs(on) => characters.uses_glyphs = *on,
            Command::DefineGlyphs(first, glyphs) => {
                let replaces_all = self.model.quirks.glyph_format == GlyphFormat::Ld220;
                if replaces_all || (behaviour.contains(Behaviour::ONE_GLYPH) && !is_till) {
                    characters.glyphs.clear();
                }
                characters.glyphs.extend((*first..=u8::MAX).zip(glyphs.iter().copied()));
            }
            Command::DeleteGlyph(code) => {
                characters.glyphs.remove(code);
            }
            _ => {}
        }
        for GridCell { cell, code, .. } in &mut grid.cells {
            let Some(code) = *code else { continue };
            if self.model.quirks.redraws_cells {
                cell.character = characters.character(code);
            }
            if behaviour.contains(Behaviour::GLYPHS_ALWAYS_ON) {
                cell.glyph = characters.glyph(code);
            }
        }
        Some(())
    }

    fn answer(&self, query: Query) -> Vec<u8> {
        let grid = &self.state.grid;
        let under_cursor = grid.cells[grid.index(grid.cursor)];
        match query {
            Query::Capacity => vec![u8::try_from(grid.size.cells()).unwrap_or(u8::MAX)],
            Query::Cursor => vec![(grid.cursor.row * 0x20 + grid.cursor.column + 1) as u8],
            Query::Cell => {
                let ascii = || u8::try_from(under_cursor.cell.character).ok().filter(u8::is_ascii);
                vec![under_cursor.code.or_else(ascii).unwrap_or(b'?')]
            }
            Query::Presence => vec![0x05],
            Query::Identity => self.grammar.identity.to_vec(),
        }
    }

    pub fn load_row(&mut self, row: usize, cells: &[Cell]) {
        self.stop_animations_on(row);
        self.state.before_routing_text = None;
        self.state.interrupt_line(false);
        self.state.is_self_testing &= row > 0;
        self.set_written_whole(row, false);
        self.state.blinking_rows = with_bit(self.state.blinking_rows, row, false);
        let old = |cell: &Cell| GridCell { is_old: true, ..GridCell::of(*cell) };
        self.state.grid.fill_row(row, cells.iter().map(old));
    }

    pub fn load_cursor(&mut self, cursor: Position) {
        self.state.grid.move_to(cursor);
    }

    /// A till may use every level of its command set, but a device has only those of its model.
    fn max_brightness(&self) -> u8 {
        if self.is_till() {
            self.grammar.brightness_levels
        } else {
            self.model.abilities.max_brightness
        }
    }

    fn blink_period(&self) -> Duration {
        if let Blink::Every(period) = self.state.blink {
            period
        } else if self.state.field_blink_period.is_zero() {
            DEFAULT_BLINK_PERIOD
        } else {
            self.state.field_blink_period
        }
    }

    pub fn marquee(&self, row: usize) -> Option<String> {
        let cells = self.state.animations.iter().find_map(|animation| animation.marquee(row))?;
        Some(cells.iter().map(|grid_cell| grid_cell.cell.character).collect())
    }

    pub fn screen(&self) -> Screen {
        let state = &self.state;
        let max_brightness = self.max_brightness();
        let cell = |(index, grid_cell): (usize, &GridCell)| {
            let mut cell = grid_cell.cell;
            let row = state.grid.position(index).row;
            let screen_blinks = matches!(state.blink, Blink::Every(_));
            let row_blinks = has_bit(state.blinking_rows, row);
            let field_blinks =
                cell.attributes.contains(Attributes::BLINK) && !state.field_blink_period.is_zero();
            cell.attributes.set(Attributes::BLINK, screen_blinks || row_blinks || field_blinks);
            cell
        };
        let is_lit = state.is_enabled && state.blink != Blink::Dark;
        Screen {
            cells: state.grid.cells.iter().enumerate().map(cell).collect(),
            brightness: if is_lit { state.brightness.min(max_brightness) } else { 0 },
            cursor: state.grid.cursor,
            cursor_visible: state.cursor_visible,
            blink_period: self.blink_period(),
            annunciators: state.annunciators,
            ..Screen::blank(state.grid.size, max_brightness)
        }
    }
}
