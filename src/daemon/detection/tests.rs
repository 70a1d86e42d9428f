//! Which displays there are as devices come and go and the configuration changes.

use std::path::Path;

use super::{decide_all, plan};
use crate::daemon::config::{Config, DisplayConfig};
use crate::discovery::tests::device;
use crate::discovery::{DisplayNumbers, TtyPresence, UsbDevice};
use crate::link::PortAddress;

const PD3000: &str = "0fa8:a030@c/1";

/// Each display as `NUMBER MODEL`, with `away` if its port is not to be opened.
fn scan(numbers: &mut DisplayNumbers, config_text: &str, devices: &[UsbDevice]) -> Vec<String> {
    let mut config = Config::default();
    config.add_file(Path::new("test.toml"), config_text.as_bytes()).unwrap();
    let decisions = decide_all(devices, &config);
    plan::renumber(numbers, &config, &decisions, plan::ScanCause::UdevEvent);
    let describe = |display: DisplayConfig| {
        let away =
            if matches!(display.port.address, PortAddress::Unplugged(_)) { " away" } else { "" };
        format!("{} {}{away}", display.number, display.setup.model.name)
    };
    plan::displays(numbers, &config, &decisions, true).into_iter().map(describe).collect()
}

fn config_with_port(port: &str) -> String {
    format!("[[display]]\nnumber = 7\nmodel = \"utc\"\nport = \"{port}\"")
}

#[test]
fn a_claimed_device_is_not_let_go_while_a_late_driver_gives_it_a_tty() {
    let (mut numbers, bare) = (DisplayNumbers::default(), device(PD3000, None));
    let mut devices = [UsbDevice { tty: TtyPresence::Coming, ..bare.clone() }];
    assert_eq!(scan(&mut numbers, "", &devices), [""; 0]);
    plan::keep_claims(&mut devices, &decide_all(&[bare], &Config::default()));
    assert_eq!(scan(&mut numbers, "", &devices), ["0 logic-controls-pd3000"]);
}

#[test]
fn a_detected_display_outlives_its_device() {
    let (mut numbers, plugged) = (DisplayNumbers::default(), [device(PD3000, None)]);
    assert_eq!(scan(&mut numbers, "", &plugged), ["0 logic-controls-pd3000"]);
    assert_eq!(scan(&mut numbers, "", &[]), ["0 logic-controls-pd3000 away"]);
    assert_eq!(scan(&mut numbers, "auto_detect = false", &plugged), [""; 0]);
    assert_eq!(scan(&mut numbers, "", &[]), ["0 logic-controls-pd3000 away"]);
}

#[test]
fn a_device_that_the_configuration_names_in_any_way_is_not_also_detected() {
    let directory = tempfile::TempDir::new().unwrap();
    let link = directory.path().join("usb-HP_LD220-if00-port0");
    std::os::unix::fs::symlink("/dev/null", &link).unwrap();
    let plugged = [device("03f0:3524:CN01@c/1", Some("/dev/null"))];
    let usb_names = ["usb:03f0:3524", "usb:03F0:3524:CN01", "usb:03f0:3524@c/1"];
    for port in ["/dev/null", link.to_str().unwrap()].into_iter().chain(usb_names) {
        let mut numbers = DisplayNumbers::default();
        assert_eq!(scan(&mut numbers, "", &plugged), ["0 hp-ld220"]);
        assert_eq!(scan(&mut numbers, &config_with_port(port), &plugged), ["7 utc"]);
        assert_eq!(scan(&mut numbers, &config_with_port(port), &[]).len(), 1);
    }
    let another = config_with_port("usb:03f0:3524:CN02");
    assert_eq!(
        scan(&mut DisplayNumbers::default(), &another, &plugged),
        ["7 utc away", "0 hp-ld220"]
    );
}

#[test]
fn a_bridge_stops_being_a_display_when_its_rule_is_removed() {
    let bridge = device("0403:6001:A1@c/1", Some("/dev/ttyUSB0"));
    let with_rule = UsbDevice { rule_model: Some("aedex".to_owned()), ..bridge.clone() };
    let mut numbers = DisplayNumbers::default();
    assert_eq!(scan(&mut numbers, "", &[with_rule]), ["0 aedex"]);
    assert_eq!(scan(&mut numbers, "", &[bridge]), [""; 0]);
}

#[test]
fn a_device_whose_tty_goes_before_it_does_keeps_its_display() {
    let leaving = device("1234:0001@c/1", None);
    let with_rule = UsbDevice {
        rule_model: Some("aedex".to_owned()),
        ..device("1234:0001@c/1", Some("/dev/x"))
    };
    let mut numbers = DisplayNumbers::default();
    scan(&mut numbers, "", &[with_rule]);
    assert_eq!(scan(&mut numbers, "", &[leaving]), ["0 aedex away"]);
}
