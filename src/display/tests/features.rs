//! Where two features meet: a till and the nodes, `raw` and notices, verbs and replugs.

use super::*;

fn dim(setup: &mut Setup) {
    setup.settings.push((Setting::Brightness, "1".to_owned()));
}

#[test]
fn a_tills_command_is_obeyed_even_if_it_repeats_the_last() {
    for (command, setting, other, expected) in [
        ("1F 58 04", Setting::Brightness, "0", "4"),
        ("1F 45 00", Setting::Brightness, "0", "4"),
        ("1F 45 FF", Setting::Brightness, "3", "0"),
        ("1F 43 00", Setting::Cursor, "1", "0"),
        ("1F 45 02", Setting::BlinkPeriod, "900", "200"),
        ("1F 23 01 03", Setting::Annunciators, "none", "3"),
    ] {
        let mut bench = Bench::of("epson");
        bench.stream(&bytes(command));
        bench.set(setting, other);
        bench.stream(&bytes(command));
        assert_eq!(bench.display.get(setting), expected, "{command}");
    }
}

#[test]
fn a_till_that_resets_before_each_screen_does_not_undo_the_dimming() {
    let mut bench = Bench::of("epson");
    bench.set(Setting::Brightness, "2");
    bench.stream(&bytes("1B 40 1F 45 00 'Total'"));
    assert_eq!(bench.device.screen().brightness, 2);
}

#[test]
fn a_tills_clear_removes_a_bitmap() {
    let mut bench = Bench::of("m1000");
    bench.stream(&bytes("0C"));
    let lit = Pixels { width: 120, height: 16, intensities: vec![255; 120 * 16] };
    bench.display.show_bitmap(lit, bench.now).unwrap();
    bench.stream(&bytes("0C"));
    assert!(bench.device.screen().pixels().intensities.iter().all(|dot| *dot == 0));
}

#[test]
fn after_a_clear_the_till_starts_at_home_with_its_code_page() {
    let mut bench = Bench::of("epson");
    bench.stream(&bytes("1B 74 13 1F 24 05 02 'old'"));
    bench.control("clear");
    bench.stream(&bytes("'2' D5"));
    assert_eq!(bench.device_rows(), ["2€", ""]);
}

#[test]
fn a_receipt_stays_off_the_screen_when_the_tills_emulator_is_replaced() {
    let interruptions: [fn(&mut Bench); 4] = [
        |bench| _ = bench.control("reset"),
        |bench| _ = bench.control("clear"),
        |bench| _ = bench.set(Setting::Input, "epson"),
        |bench| _ = bench.reload(|setup| setup.settings.push((Setting::Input, "cd5220".into()))),
    ];
    for interrupt in interruptions {
        for print_job_gap in [None, Some(Duration::from_secs(5))] {
            let mut bench = Bench::new(Setup { print_job_gap, ..setup("epson") });
            bench.stream(&bytes("1B 3D 01 'head '"));
            interrupt(&mut bench);
            bench.stream(&bytes("'CARD 1234' 1B"));
            interrupt(&mut bench);
            bench.stream(&bytes("3D 02 'Thanks'"));
            assert_eq!(bench.device_rows(), ["Thanks", ""]);
            let paper = if print_job_gap.is_some() { "head CARD 1234" } else { "" };
            assert_eq!(bench.effects.printed, paper.as_bytes());
        }
    }
}

#[test]
fn a_receipt_after_a_restart_is_not_taken_for_the_rest_of_one_that_was_cut_long_before() {
    let mut bench = Bench::new(with_printer());
    bench.stream(&bytes("1B 3D 01 'cut'"));
    bench.replug(5000);
    bench.restart();
    bench.stream(b"next");
    assert!(bench.effects.printed.ends_with(b"next"));
}

#[test]
fn raw_bytes_and_drawing_verbs_end_a_notice() {
    let mut bench = Bench::of("epson");
    bench.line(0, "Total");
    bench.display.show_notice(&["Card declined".into()], bench.now);
    bench.raw("1F 58 02");
    assert_eq!([bench.device_rows(), bench.screen_rows()], [["Total", ""]; 2]);

    let mut sign = Bench::of("m1000");
    sign.display.show_notice(&["".into(), "Card declined".into()], sign.now);
    sign.control("marquee SALE");
    assert_eq!(sign.device_rows()[1], "");
}

#[test]
fn a_marquee_outlasts_a_replug_a_reload_and_a_restart() {
    let events: [fn(&mut Bench) -> Vec<u8>; 3] =
        [|bench| bench.replug(0), |bench| bench.reload(dim), Bench::restart];
    for model in ["m1000", "cd5220", "aedex", "logic-controls"] {
        for event in events {
            let mut bench = Bench::of(model);
            bench.line(0, "Older");
            bench.line(1, "Kept");
            bench.control("marquee First");
            bench.control("marquee SALE");
            let wire = event(&mut bench);
            assert!(!contains(&wire, b"Older") && !contains(&wire, b"First"), "{model}");
            bench.pass(60_000);
            bench.device.advance(bench.now.instant);
            for shown in [bench.device_rows(), bench.screen_rows()] {
                assert!(shown[0].contains("SALE") && shown[1] == "Kept", "{model}: {shown:?}");
            }
        }
    }
}

#[test]
fn a_marquee_that_was_replaced_while_unplugged_is_never_sent() {
    let mut bench = Bench::of("m1000");
    bench.display.disconnected(None, bench.now);
    bench.display.control("marquee SALE", bench.now).unwrap();
    bench.display.show_line(0, "Newest", bench.now).unwrap();
    assert!(!contains(&bench.replug(0), b"SALE"));
    assert_eq!(bench.device_rows(), ["Newest", ""]);
}

#[test]
fn a_clock_comes_back_with_the_time_that_it_would_show() {
    let mut bench = Bench::of("epson");
    bench.control("clock 23:30");
    assert!(bench.replug(45 * 60_000).ends_with(&bytes("1F 54 00 0F")));
}

#[test]
fn a_self_test_is_not_repeated() {
    let mut bench = Bench::of("epson");
    bench.line(0, "Total");
    bench.control("selftest");
    bench.replug(0);
    assert_eq!(bench.device_rows(), ["Total", ""]);
}

#[test]
fn raw_text_outlasts_a_restart_and_a_reload() {
    let events: [fn(&mut Bench) -> Vec<u8>; 2] = [|bench| bench.reload(dim), Bench::restart];
    for event in events {
        let mut bench = Bench::of("epson");
        bench.line(0, "Total 9.50");
        bench.raw("0C 'Welcome'");
        assert!(!contains(&event(&mut bench), b"Total"));
        assert_eq!(bench.device_rows(), ["Welcome", ""]);
    }
}

#[test]
fn a_display_that_returns_gets_every_raw_command_but_only_the_newest_text() {
    let mut bench = Bench::of("epson");
    bench.display.disconnected(None, bench.now);
    for count in 0..1000 {
        bench.display.write_raw(&bytes("1F 58 02"), bench.now).unwrap();
        bench.display.show_line(0, &format!("Item {count}"), bench.now).unwrap();
    }
    bench.display.show_line(0, "Newest", bench.now).unwrap();
    let wire = bench.replug(0);
    assert!(!contains(&wire, b"Item") && contains(&wire, &bytes("1F 58 02").repeat(1000)));
    assert_eq!(bench.device_rows(), ["Newest", ""]);
}

#[test]
fn raw_text_that_was_replaced_while_unplugged_is_counted_as_lost() {
    let mut bench = Bench::of("epson");
    bench.display.disconnected(None, bench.now);
    bench.display.write_raw(b"Older", bench.now).unwrap();
    bench.display.show_line(0, "Newest", bench.now).unwrap();
    assert!(!contains(&bench.replug(0), b"Older"));
    assert_eq!(bench.status(StatusKey::LostBytes), "5");
}

#[test]
fn a_notice_runs_to_its_end_through_a_reload_and_a_restart() {
    let mut bench = Bench::of("epson");
    bench.line(0, "Total");
    bench.display.show_notice(&["Wait".into()], bench.now);
    bench.after(1000);
    bench.reload(dim);
    bench.after(1000);
    bench.restart();
    bench.after(999);
    assert_eq!(bench.device_rows(), ["Wait", ""]);
    bench.after(1);
    assert_eq!(bench.device_rows(), ["Total", ""]);
}

#[test]
fn a_cursor_that_is_drawn_as_a_character_is_in_screen_but_is_not_text() {
    let mut bench = Bench::of("m1000");
    bench.stream(&bytes("1F 43 01 'Hi'"));
    assert_eq!([bench.device_rows(), bench.screen_rows()], [["Hi_", ""]; 2]);
    bench.line(1, "Total");
    bench.stream(&bytes("1F 43 00"));
    assert_eq!([bench.device_rows(), bench.screen_rows()], [["Hi", "Total"]; 2]);
}

#[test]
fn a_printer_that_is_removed_gets_none_of_the_displays_bytes() {
    let events: [fn(&mut Bench) -> Vec<u8>; 2] = [
        |bench| bench.reload(|setup| setup.print_job_gap = None),
        |bench| {
            bench.display.setup.print_job_gap = None;
            bench.restart()
        },
    ];
    for event in events {
        let mut bench = Bench::new(with_printer());
        bench.line(0, "Total");
        assert!(event(&mut bench).starts_with(&bytes("1B 3D 02")));
        assert_eq!(bench.effects.printed, b"");
        assert_eq!(bench.device_rows(), ["Total", ""]);
    }
}

#[test]
fn this_saved_form_of_notices_verbs_and_losses_is_read() {
    let saved = r#"{"rows":[{"message":"Older"},{"message":""}],
        "notice":[["Wait",""],{"secs_since_epoch":1767607172,"nanos_since_epoch":0}],
        "unsent":{"stream_bytes":1,"raw_bytes":2,"printer_bytes":4,"is_stream_job_cut":true,"is_printer_selected":true}}"#;
    let mut bench = Bench::of("epson");
    bench.display.restore(&serde_json::from_str(saved).unwrap(), bench.now);
    assert_eq!(bench.screen_rows(), ["Wait", ""]);
    assert_eq!(bench.status(StatusKey::LostBytes), "7");

    let saved = r#"{"verbs":[{"name":"clock","arguments":"09:00","row":null,
        "clock":[540,{"secs_since_epoch":1767606570,"nanos_since_epoch":0}]}]}"#;
    bench.display.restore(&serde_json::from_str(saved).unwrap(), bench.now);
    assert!(bench.send().ends_with(&bytes("1F 54 09 0A")));
}

#[test]
fn text_that_raw_bytes_clear_from_a_dark_display_stays_away() {
    let mut bench = Bench::of("cd5220");
    bench.line(1, "Older");
    bench.set(Setting::Brightness, "0");
    bench.raw("0C 'Newer'");
    bench.set(Setting::Brightness, "4");
    assert_eq!(bench.device_rows(), ["Newer", ""]);
}

#[test]
fn a_row_that_raw_bytes_leave_alone_on_a_dark_display_comes_back() {
    for (model, sent) in [("ncr", "1B 13 14 'Raw'"), ("epson", "1F 24 01 02 'Raw'")] {
        let mut bench = Bench::of(model);
        bench.line(0, "Tea 1.00");
        bench.set(Setting::Brightness, "0");
        bench.raw(sent);
        bench.set(Setting::Brightness, "1");
        assert_eq!(bench.device_rows(), ["Tea 1.00", "Raw"], "{model}");
    }
}

#[test]
fn text_that_raw_bytes_clear_while_unplugged_is_not_sent_first() {
    for (sent, first_row) in [("0C 1F 24 01 02 'Newer'", ""), ("1F 24 01 02 'Newer'", "Older")] {
        let mut bench = Bench::of("epson");
        bench.line(0, "Older");
        bench.display.disconnected(None, bench.now);
        bench.display.write_raw(&bytes(sent), bench.now).unwrap();
        assert_eq!(contains(&bench.replug(100), b"Older"), !first_row.is_empty(), "{sent}");
        assert_eq!(bench.device_rows(), [first_row, "Newer"]);
    }
}

#[test]
fn raw_bytes_in_the_dark_half_of_a_blink_act_on_the_lit_screen() {
    for (sent, row) in [("1B 2A 02", "Total 9.50"), ("0C", "")] {
        let mut bench = Bench::of("cd5220");
        bench.line(1, "Total 9.50");
        bench.set(Setting::Style(1), "blink");
        bench.after(500);
        assert_eq!(bench.device_rows(), ["", ""]);
        bench.raw(sent);
        assert_eq!(bench.device_rows(), ["", row]);
        bench.line(0, "Newer");
        assert_eq!(bench.screen_rows(), ["Newer", row]);
    }
}

#[test]
fn a_verb_that_changes_the_model_keeps_the_share_of_the_brightness() {
    let mut bench = Bench::of("bd202");
    bench.control("mode cd5220");
    assert_eq!(bench.display.get(Setting::Brightness), "4");
}
