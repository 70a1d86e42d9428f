//! `check` and `models`.

use std::fs;

use crate::support::*;

#[test]
fn check_reads_the_file_and_its_conf_d_and_starts_nothing() {
    let directory = tempfile::tempdir().unwrap();
    let (main, device) = (directory.path().join("poledisp.toml"), Device::new());
    fs::create_dir(directory.path().join("conf.d")).unwrap();
    fs::write(&main, display(0, "epson", device.port(), "")).unwrap();
    fs::write(directory.path().join("conf.d/sign.toml"), display(3, "m1000", "sim", "address = 7"))
        .unwrap();
    fs::write(directory.path().join("conf.d/sign.toml.bak"), "nonsense").unwrap();
    let check = || run(&["check", "--config", main.to_str().unwrap()], b"");
    assert!(stdout(check()).ends_with(
        "poledisp3: m1000 2x20 on sim at 19200 8N1, address 7\nThe configuration is valid.\n"
    ));
    assert_eq!(device.history(), b"");

    fs::write(directory.path().join("conf.d/twin.toml"), display(0, "epson", "sim", "")).unwrap();
    assert!(stderr(check()).contains("conf.d/twin.toml:2: number: there is already a display 0"));
}

#[test]
fn a_configuration_that_is_missing_or_endless_is_refused_by_name() {
    assert!(
        stderr(run(&["check", "--config", "/nonexistent.toml"], b""))
            .contains("/nonexistent.toml: cannot be read: No such file")
    );
    assert!(
        stderr(run(&["serve", "--config", "/dev/zero"], b""))
            .contains("/dev/zero: a configuration file can have at most 1 MiB")
    );
}

#[test]
fn models_lists_each_with_its_abilities() {
    let table = stdout(run(&["models"], b""));
    let sign = table.lines().find(|line| line.starts_with("m1000 ")).unwrap();
    assert!(
        ["2x20", "19200", "bitmap", "sparkle", "marquee"].iter().all(|word| sign.contains(word)),
        "{sign}"
    );
}
