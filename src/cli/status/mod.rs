//! `poledisp status`: each display's state and traffic, as a table or as Prometheus metrics.

mod prometheus;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Args;

use super::displays;
use super::table::write_table;
use super::{CommandResult, NumbersOption, report};
use crate::display::{Status, StatusKey};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    displays: NumbersOption,
    /// Print metrics for node_exporter's textfile collector, also when the daemon is down
    #[arg(long)]
    prometheus: bool,
}

/// Headings, and their keys in `status`.
const COLUMNS: [(&str, StatusKey); 7] = [
    ("STATE", StatusKey::State),
    ("MODEL", StatusKey::Model),
    ("PORT", StatusKey::Port),
    ("BAUD", StatusKey::Baud),
    ("SHOWING", StatusKey::Showing),
    ("SENT", StatusKey::BytesSent),
    ("RECEIVED", StatusKey::BytesReceived),
];

pub fn run(options: &Options, root: &Path) -> CommandResult {
    let named = &options.displays.numbers;
    if options.prometheus {
        print_metrics(root, named)?;
    } else {
        print_table(root, named)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// A display that cannot be read is not an error here, because the metrics have to report it.
fn print_metrics(root: &Path, named: &[u8]) -> io::Result<()> {
    let numbers = displays::choose(root, named).unwrap_or_default();
    let answers = displays::statuses(root, &numbers);
    let is_up = !displays::is_frozen(&answers) && displays::ping(root).is_ok();
    let mut statuses = Vec::new();
    for (number, status) in answers {
        if let Err(error) = &status {
            report(&displays::explain(root, number, error));
        }
        statuses.push((number, status.ok()));
    }
    io::stdout().write_all(prometheus::exposition(is_up, &statuses).as_bytes())
}

fn print_table(root: &Path, named: &[u8]) -> io::Result<()> {
    let mut statuses = Vec::new();
    for (number, status) in displays::statuses(root, &displays::choose(root, named)?) {
        statuses.push((number, status.map_err(|error| displays::explain(root, number, &error))?));
    }
    write_for_people(&mut io::stdout().lock(), &statuses)
}

fn write_for_people(out: &mut impl Write, statuses: &[(u8, Status)]) -> io::Result<()> {
    let row = |name: String, cells: [&str; COLUMNS.len()]| {
        [name].into_iter().chain(cells.map(str::to_owned)).collect()
    };
    let mut rows = vec![row("DISPLAY".to_owned(), COLUMNS.map(|(heading, _)| heading))];
    rows.extend(statuses.iter().map(|(number, status)| {
        row(format!("poledisp{number}"), COLUMNS.map(|(_, key)| status.get(key)))
    }));
    write_table(out, &rows)?;
    for (number, status) in statuses {
        let error = status.get(StatusKey::LastError);
        if !error.is_empty() {
            let when = if status.is_online() { "earlier: " } else { "" };
            writeln!(out, "poledisp{number}: {when}{error}")?;
        }
        let replaced = status.get(StatusKey::Replaces);
        if let Some(problem) = status.replacement_problem() {
            writeln!(out, "poledisp{number}: {problem}")?;
        } else if !replaced.is_empty() {
            writeln!(out, "poledisp{number}: replaces {replaced}")?;
        }
    }
    Ok(())
}
