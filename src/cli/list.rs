//! `poledisp list`: the displays, and the USB devices that could be displays.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use super::survey::Survey;
use super::table::write_table;
use super::{CommandResult, ConfigOption, displays, report};
use crate::daemon::config::Config;
use crate::daemon::{decide_all, display_dir};
use crate::discovery::{Advice, Decision, UsbDevice};
use crate::display::StatusKey;
use crate::link::PortAddress;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    config: ConfigOption,
    /// Print JSON in place of the tables
    #[arg(long)]
    json: bool,
}

/// All that `list` prints. The field names here and below are the keys of its JSON.
#[derive(Serialize)]
struct Listing {
    displays: Vec<ListedDisplay>,
    candidates: Vec<Candidate>,
}

#[derive(Serialize)]
struct ListedDisplay {
    number: u8,
    path: PathBuf,
    state: String,
    model: Option<String>,
    port: Option<String>,
    device: Option<String>,
    tty: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replaces: Option<String>,
    /// Why `replaces` is not in force.
    #[serde(skip_serializing_if = "Option::is_none")]
    replaces_error: Option<String>,
}

/// A USB device that could be a display, but is not driven.
#[derive(Serialize)]
struct Candidate {
    port: String,
    device: String,
    tty: Option<PathBuf>,
    reason: &'static str,
    advice: String,
}

pub fn run(options: &Options, root: &Path) -> CommandResult {
    // The list helps to repair a broken configuration, so that error is reported and is not fatal.
    let config = Config::load(options.config.config.as_deref()).unwrap_or_else(|error| {
        report(&error);
        Config::default()
    });
    let survey = Survey::take(config, root)?;
    if let Some((number, Err(error))) = survey.running.iter().find(|(_, status)| status.is_err()) {
        report(&displays::explain(root, *number, error));
    }
    let listing = Listing { displays: displays(&survey, root), candidates: candidates(&survey) };
    let mut out = io::stdout().lock();
    if options.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&listing)?)?;
    } else {
        write_tables(&mut out, &listing)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn displays(survey: &Survey, root: &Path) -> Vec<ListedDisplay> {
    let display = |number, state: &str, model: Option<&str>, port: Option<PortAddress>| {
        let device = port.as_ref().and_then(|port| survey.device_at(port));
        ListedDisplay {
            number,
            path: display_dir(root, number),
            state: state.to_owned(),
            model: model.map(str::to_owned),
            port: port.as_ref().map(PortAddress::to_string),
            device: device.map(UsbDevice::label),
            tty: device.and_then(UsbDevice::tty_path).cloned(),
            replaces: None,
            replaces_error: None,
        }
    };
    let mut by_number = BTreeMap::new();
    for configured in &survey.config.displays {
        let (model, port) = (configured.setup.model.name, configured.port.address.clone());
        let stopped = display(configured.number, "stopped", Some(model), Some(port));
        let replaces = configured.replaces.as_ref().map(|name| name.display().to_string());
        by_number.insert(configured.number, ListedDisplay { replaces, ..stopped });
    }
    for (number, status) in &survey.running {
        match status {
            Ok(status) => {
                let port = PortAddress::parse(status.get(StatusKey::Port));
                let running = display(
                    *number,
                    status.get(StatusKey::State),
                    Some(status.get(StatusKey::Model)),
                    port,
                );
                let [replaces, replaces_error] = [StatusKey::Replaces, StatusKey::ReplacesError]
                    .map(|key| Some(status.get(key).to_owned()).filter(|text| !text.is_empty()));
                by_number.insert(*number, ListedDisplay { replaces, replaces_error, ..running });
            }
            Err(error) => {
                let is_dead = error.kind() == ErrorKind::NotConnected;
                let known =
                    by_number.entry(*number).or_insert_with(|| display(*number, "", None, None));
                known.state = if is_dead { "stopped" } else { "unknown" }.to_owned();
            }
        }
    }
    by_number.into_values().collect()
}

fn candidates(survey: &Survey) -> Vec<Candidate> {
    // A display whose status this user may not read could be on any of the claimed devices.
    let may_be_running = survey.running.iter().any(|(_, status)| {
        status.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
    });
    let candidate = |(device, decision): (UsbDevice, Decision)| {
        let is_running = survey.running_on(&PortAddress::Usb(device.address.clone())).is_some();
        // A display that was detected before keeps its nodes, and its state does not say what it lacks.
        if is_running && decision != Decision::AwaitingHidraw {
            return None;
        }
        let name = device.stable_name(&survey.devices);
        let advice = match decision {
            Decision::Claimed(_) if may_be_running => return None,
            Decision::Claimed(model) => {
                format!("the service will drive it as {model}; run: systemctl start poledisp")
            }
            _ => Advice::new(&device, &decision)?.one_line(&name),
        };
        Some(Candidate {
            port: name.to_string(),
            device: device.label(),
            tty: device.tty_path().cloned(),
            reason: reason(&decision)?,
            advice,
        })
    };
    decide_all(&survey.devices, &survey.config).into_iter().filter_map(candidate).collect()
}

/// The `reason` in the JSON. It is `None` for a device that is not a candidate.
fn reason(decision: &Decision) -> Option<&'static str> {
    Some(match decision {
        Decision::Claimed(_) => "not-running",
        Decision::DetectionOff(_) => "detection-off",
        Decision::AwaitingTty => "no-tty",
        Decision::AwaitingHidraw => "no-hidraw",
        Decision::OnRequest(_) => "on-request",
        Decision::Printer => "printer",
        Decision::BadRule(_) => "bad-rule",
        Decision::UnknownCommandSet => "unknown-command-set",
        Decision::UnknownTransport(_) => "unknown-transport",
        Decision::Bridge => "serial-adapter",
        Decision::Configured | Decision::Unrelated => return None,
    })
}

fn write_tables(out: &mut impl Write, listing: &Listing) -> io::Result<()> {
    let with_tty = |device: &str, tty: &Option<PathBuf>| match tty {
        Some(tty) => format!("{device} ({})", tty.display()),
        None => device.to_owned(),
    };
    let or_dash = |text: &Option<String>| text.as_deref().unwrap_or("-").to_owned();
    let displays = listing.displays.iter().map(|display| {
        vec![
            format!("poledisp{}", display.number),
            display.state.clone(),
            or_dash(&display.model),
            or_dash(&display.port),
            with_tty(&or_dash(&display.device), &display.tty),
        ]
    });
    if listing.displays.is_empty() {
        writeln!(out, "No displays.")?;
    } else {
        write_with_heading(out, &["DISPLAY", "STATE", "MODEL", "PORT", "DEVICE"], displays)?;
    }
    for ListedDisplay { number, replaces, replaces_error, .. } in &listing.displays {
        match (replaces, replaces_error) {
            (Some(name), None) => writeln!(out, "poledisp{number}: replaces {name}")?,
            (Some(name), Some(why)) => {
                writeln!(out, "poledisp{number}: cannot replace {name}: {why}")?
            }
            (None, _) => {}
        }
    }
    if listing.candidates.is_empty() {
        return Ok(());
    }
    let candidates = listing.candidates.iter().map(|candidate| {
        vec![with_tty(&candidate.device, &candidate.tty), candidate.advice.clone()]
    });
    writeln!(out)?;
    write_with_heading(out, &["NOT DRIVEN", "WHAT NEXT"], candidates)
}

fn write_with_heading(
    out: &mut impl Write,
    heading: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    let heading = heading.iter().map(|title| (*title).to_owned()).collect();
    write_table(out, &[heading].into_iter().chain(rows).collect::<Vec<_>>())
}
