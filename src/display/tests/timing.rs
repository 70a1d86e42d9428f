//! Scrolling, blinking, notices and idling, on passed-in time.

use jiff::tz::{Offset, TimeZone};

use super::*;

fn idling(pages: &[&str]) -> Bench {
    let idle = IdleSetup {
        after: Duration::from_secs(10),
        pages: pages.iter().map(|page| (*page).to_owned()).collect(),
        page_time: Duration::from_secs(5),
        brightness: 1,
        zone: TimeZone::fixed(Offset::constant(2)),
    };
    Bench::new(Setup { idle: Some(idle), ..setup("epson") })
}

#[test]
fn an_ncr_5977_refuses_to_scroll_so_fast_that_it_smears() {
    let check = |model, value| Setting::ScrollStep.check(value, &setup(model).model);
    assert!(check("ncr-5977", "349").unwrap_err().to_string().contains("0, or 350 to 60000"));
    assert_eq!([check("ncr-5977", "350"), check("ncr-5976", "10")], [Ok(()), Ok(())]);
}

#[test]
fn a_still_screen_asks_for_no_wake_up() {
    let mut bench = Bench::of("epson");
    bench.line(0, "12345678901234567890");
    assert_eq!((bench.display.deadline(), bench.send_one()), (None, Err(None)));
}

#[test]
fn an_offline_display_asks_for_no_wake_up_and_catches_up_when_it_is_back() {
    let starts: [fn(&mut Bench); 4] = [
        |bench| _ = bench.line(0, "abcdefghijklmnopqrstuvwxyz"),
        |bench| _ = [bench.line(0, "Total"), bench.set(Setting::Style(0), "blink 1-2")],
        |bench| _ = bench.stream(&bytes("1B 51 44 'SALE ' 0D")),
        |bench| *bench = idling(&["one %S", "two %S"]),
    ];
    for start in starts {
        let [mut online, mut offline] = [(); 2].map(|()| {
            let mut bench = Bench::of("epson");
            start(&mut bench);
            bench
        });
        offline.display.disconnected(None, offline.now);
        for milliseconds in [10_000, 55_700] {
            online.after(milliseconds);
            offline.pass(milliseconds);
            assert_eq!(offline.display.wake_time(), None);
        }
        offline.display.connected(Arrival::PluggedIn, offline.now);
        offline.send();
        assert_eq!(offline.device_rows(), online.device_rows());
        assert!(offline.display.wake_time().is_some());
    }
}

#[test]
fn an_offline_display_still_ends_a_notice_and_hides_the_last_total() {
    let mut bench = idling(&["Closed"]);
    bench.display.disconnected(None, bench.now);
    bench.display.show_line(0, "Total", bench.now).unwrap();
    bench.display.show_notice(&["Wait".into()], bench.now);
    let seen = [2999, 1, 7000].map(|milliseconds| {
        bench.pass(milliseconds);
        bench.screen_rows().concat()
    });
    assert_eq!(seen, ["Wait", "Total", "Closed"]);
}

#[test]
fn the_same_message_again_goes_on_scrolling() {
    let mut bench = Bench::of("epson");
    bench.line(0, "abcdefghijklmnopqrstuvwxyz");
    assert_eq!(bench.after(499), b"");
    bench.after(501);
    assert_eq!(bench.line(0, "abcdefghijklmnopqrstuvwxyz"), b"");
    assert_eq!(
        (bench.device_rows(), bench.milliseconds_to_deadline()),
        (rows(["cdefghijklmnopqrstuv", ""]), Some(500))
    );
}

#[test]
fn blinking_is_left_to_the_device_where_it_can_do_it() {
    let mut bench = Bench::of("epson");
    bench.line(0, "Alert");
    assert_eq!(bench.set(Setting::Style(0), "blink"), bytes("1F 45 0A"));
    assert_eq!(bench.display.deadline(), None);

    assert!(contains(&bench.line(1, "steady"), &bytes("1F 45 00")));
    let seen = [0, 500, 500].map(|milliseconds| {
        bench.after(milliseconds);
        bench.device_rows()
    });
    assert_eq!(seen, [["Alert", "steady"], ["", "steady"], ["Alert", "steady"]]);
    assert_eq!(bench.screen_rows(), ["Alert", "steady"]);
}

#[test]
fn a_display_that_cannot_go_dark_is_blanked() {
    let mut bench = Bench::of("aedex");
    bench.line(0, "Hello");
    bench.set(Setting::Brightness, "0");
    assert_eq!((bench.device_rows(), bench.screen_rows()), (rows(["", ""]), rows(["Hello", ""])));
    bench.set(Setting::Brightness, "1");
    assert_eq!(bench.device_rows(), ["Hello", ""]);
}

#[test]
fn writes_under_a_notice_show_when_it_ends() {
    let mut bench = Bench::of("epson");
    bench.display.show_notice(&["Wait".into()], bench.now);
    bench.line(1, "Total");
    bench.after(2999);
    assert_eq!(bench.device_rows(), ["Wait", ""]);
    bench.after(1);
    assert_eq!((bench.device_rows(), bench.display.deadline()), (rows(["", "Total"]), None));
}

#[test]
fn idling_starts_after_silence_and_ends_with_any_write() {
    let mut bench = idling(&["Welcome\n%H:%M"]);
    bench.after(9000);
    bench.line(1, "Total");
    bench.after(9999);
    assert_eq!(bench.device_rows(), ["", "Total"]);
    bench.after(1);
    assert_eq!(
        (bench.device_rows(), bench.device.screen().brightness),
        (rows(["Welcome", "11:59"]), 1)
    );
    assert_eq!(bench.milliseconds_to_deadline(), Some(11_000));
    bench.after(11_000);
    assert_eq!(
        (bench.device_rows(), bench.milliseconds_to_deadline()),
        (rows(["Welcome", "12:00"]), Some(60_000))
    );
    bench.line(0, "Milk");
    assert_eq!(
        (bench.device_rows(), bench.device.screen().brightness),
        (rows(["Milk", "Total"]), 4)
    );
}

#[test]
fn an_idle_display_wakes_only_when_its_text_would_change() {
    for (page, seconds) in [
        ("Closed", None),
        ("100%%", None),
        ("%S", Some(1)),
        ("%p", Some(20)),
        ("%A", Some(12 * 3600 + 20)),
    ] {
        let mut bench = idling(&[page]);
        bench.after(10_000);
        assert_eq!(
            bench.milliseconds_to_deadline(),
            seconds.map(|seconds| seconds * 1000),
            "{page}"
        );
    }
}

#[test]
fn the_idle_clock_follows_a_jump_in_the_time_of_day() {
    let mut bench = idling(&["%H:%M"]);
    bench.after(10_000);
    bench.now.wall -= Duration::from_secs(3630);
    bench.display.advance(bench.now);
    bench.send();
    assert_eq!(bench.device_rows(), ["10:59", ""]);
    assert_eq!(bench.milliseconds_to_deadline(), Some(50_000));
}

#[test]
fn idle_pages_take_turns() {
    let mut bench = idling(&["one", "two"]);
    let seen = [10_000, 4999, 1, 5000].map(|milliseconds| {
        bench.after(milliseconds);
        bench.device_rows()
    });
    assert_eq!(seen, [["one", ""], ["one", ""], ["two", ""], ["one", ""]]);
}

#[test]
fn a_restart_does_not_bring_back_a_total_that_idling_hid() {
    let mut bench = idling(&["Closed"]);
    bench.line(0, "Total");
    bench.after(60_000);
    let mut restarted = Display::new(bench.display.setup().clone(), bench.now);
    restarted.restore(&bench.display.save(), bench.now);
    assert_eq!(
        (rows(restarted.screen().lines()), restarted.messages()),
        (rows(["Closed", ""]), vec!["Total".into(), String::new()])
    );
}
