//! The Epson set's macro: commands that are recorded, and then replayed without end.

use std::time::{Duration, Instant};

use crate::protocol::character::grammar::{Command, Extent};

/// Epson's limit, in bytes. A longer macro is dropped, so one that is never closed takes no memory.
const LONGEST: usize = 80;
const SHORTEST_REST: Duration = Duration::from_millis(50);
/// A replay waits this long if another has just begun. Otherwise each four bytes of a write could
/// run the whole macro.
const SHORTEST_RESTART: Duration = Duration::from_millis(1);

/// The device's one macro, which may be empty, being recorded, or being replayed.
#[derive(Clone, Default)]
pub struct Macro {
    commands: Vec<Command>,
    /// `Some` while the macro is being recorded.
    recorded_bytes: Option<usize>,
    replay: Option<Replay>,
    last_start: Option<Instant>,
}

#[derive(Clone)]
struct Replay {
    per_character: Duration,
    /// The pause between two runs.
    rest: Duration,
    /// The index of the next command, and when it is due.
    next: usize,
    due: Instant,
}

fn is_character(command: &Command) -> bool {
    matches!(command, Command::Text(_) | Command::Character(_) | Command::Punctuated(..))
}

impl Macro {
    /// Call this with each command that arrives. `length` is its size in bytes. Any command stops a
    /// replay.
    pub fn observe(&mut self, command: &Command, length: usize, now: Instant) {
        self.replay = None;
        match (command, self.recorded_bytes) {
            (Command::MacroBoundary, None) => {
                *self = Macro { recorded_bytes: Some(0), ..Macro::default() }
            }
            (Command::MacroBoundary, Some(_)) => self.recorded_bytes = None,
            (Command::Reset, _) => *self = Macro::default(),
            (Command::RunMacro { .. } | Command::SelfTest { .. }, Some(_)) => self.abandon(),
            (&Command::RunMacro { per_character, between_runs }, None) => {
                let is_restart = self.last_start.replace(now) == Some(now);
                let replay = Replay {
                    per_character,
                    rest: between_runs.max(SHORTEST_REST),
                    next: 0,
                    due: if is_restart { now + SHORTEST_RESTART } else { now },
                };
                self.replay = (!self.commands.is_empty()).then_some(replay);
            }
            (_, Some(recorded_bytes)) if recorded_bytes + length > LONGEST => self.abandon(),
            (_, Some(recorded_bytes)) => {
                self.recorded_bytes = Some(recorded_bytes + length);
                self.commands.push(command.clone());
            }
            (_, None) => {}
        }
    }

    /// Forgets a macro that is still being recorded.
    pub fn abandon(&mut self) {
        if self.recorded_bytes.is_some() {
            *self = Macro::default();
        }
    }

    pub fn stop(&mut self) {
        self.replay = None;
    }

    /// Passes the commands that are due to `apply`, and clears the screen before each run. Returns
    /// when the next command is due.
    pub fn play(
        &mut self,
        now: Instant,
        mut apply: impl FnMut(&Command, Instant),
    ) -> Option<Instant> {
        let replay = self.replay.as_mut()?;
        let characters = self.commands.iter().filter(|command| is_character(command)).count();
        let cycle = replay.per_character * characters as u32 + replay.rest;
        // Missed runs are skipped, except for one, which sets the same modes as all of them would.
        let missed = now.saturating_duration_since(replay.due).as_millis() / cycle.as_millis();
        replay.due += Duration::from_millis((missed.saturating_sub(1) * cycle.as_millis()) as u64);
        while replay.due <= now {
            if replay.next == 0 {
                apply(&Command::Clear(Extent::Screen), replay.due);
            }
            let command = &self.commands[replay.next];
            apply(command, replay.due);
            replay.next = (replay.next + 1) % self.commands.len();
            if is_character(command) {
                replay.due += replay.per_character;
            }
            if replay.next == 0 {
                replay.due += replay.rest;
            }
        }
        Some(replay.due)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_starts_runs_the_macro_once_now_and_once_soon() {
        let (mut stored, now) = (Macro::default(), Instant::now());
        for command in [Command::MacroBoundary, Command::Text(b'x'), Command::MacroBoundary] {
            stored.observe(&command, 1, now);
        }
        let run = Command::RunMacro { per_character: Duration::ZERO, between_runs: Duration::ZERO };
        let (mut runs, mut due) = (0, None);
        for _ in 0..1000 {
            stored.observe(&run, 4, now);
            due = stored.play(now, |command, _| runs += usize::from(is_character(command)));
        }
        assert_eq!((runs, due), (1, Some(now + SHORTEST_RESTART)));
    }
}
