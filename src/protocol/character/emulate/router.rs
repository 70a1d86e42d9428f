//! Splitting incoming bytes between the display and a chained printer.

use crate::protocol::Model;
use crate::protocol::character::grammar::{ESCAPE_EQUALS, Grammar, Route};

/// Knows who is selected, and finds the commands that change it.
#[derive(Clone)]
pub struct Router {
    pub route: Route,
    commands: Vec<(Vec<u8>, Route)>,
    /// Printer data that may yet turn out to be a routing command.
    held: Vec<u8>,
}

/// Whether some bytes are a routing command.
pub enum RouteMatch {
    Command(Route),
    /// They are the start of one.
    Maybe,
    No,
}

/// What one more byte has made certain.
pub struct Routed {
    /// Bytes that are no part of a routing command, and so are for the printer.
    pub data: Vec<u8>,
    /// The routing command that follows `data`, with its bytes.
    pub command: Option<(Vec<u8>, Route)>,
}

impl Router {
    /// The model's own commands come before the set's, because the user may have overridden them.
    /// A guessed set also has Epson's, since the guess must not put a receipt on the screen.
    pub fn new(model: &Model, grammar: &Grammar, is_guessed: bool) -> Router {
        let borrowed = if is_guessed { ESCAPE_EQUALS } else { &[] };
        let own = model.abilities.routing.iter().flat_map(|routing| {
            [(&routing.to_display[..], Route::Display), (&routing.to_printer[..], Route::Printer)]
        });
        let commands = own
            .chain(grammar.routes.iter().chain(borrowed).copied())
            .filter(|(bytes, _)| !bytes.is_empty());
        let commands = commands.map(|(bytes, route)| (bytes.to_vec(), route)).collect();
        Router { route: Route::Display, commands, held: Vec::new() }
    }

    pub fn recognise(&self, bytes: &[u8]) -> RouteMatch {
        // Nearly every byte comes here, and its first byte rules out most commands at once.
        let mut may_match =
            self.commands.iter().filter(|(command, _)| command.first() == bytes.first());
        match may_match.find(|(command, _)| command.starts_with(bytes)) {
            Some((command, route)) if command == bytes => RouteMatch::Command(*route),
            Some(_) => RouteMatch::Maybe,
            None => RouteMatch::No,
        }
    }

    /// Takes a byte that arrives while the printer is selected.
    pub fn feed(&mut self, byte: u8) -> Routed {
        self.held.push(byte);
        let mut data = Vec::new();
        while !self.held.is_empty() {
            match self.recognise(&self.held) {
                // A one-byte command to select the printer is taken as data. The printer is
                // selected already, and its own commands often contain that byte.
                RouteMatch::Command(Route::Printer) if self.held.len() == 1 => {
                    data.append(&mut self.held)
                }
                RouteMatch::Command(route) => {
                    return Routed { data, command: Some((self.release(), route)) };
                }
                RouteMatch::Maybe => break,
                RouteMatch::No => data.push(self.held.remove(0)),
            }
        }
        Routed { data, command: None }
    }

    pub fn held(&self) -> &[u8] {
        &self.held
    }

    /// Gives up the bytes that were held back.
    pub fn release(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }
}
