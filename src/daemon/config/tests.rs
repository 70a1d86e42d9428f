use std::time::Duration;

use super::*;
use crate::display::Setting;
use crate::link::UsbSettings;
use crate::protocol::models::usb::PacketFraming;

const DISPLAY: &str = "[[display]]\nnumber = 0\nmodel = \"epson\"\nport = \"/dev/ttyS0\"\n";

fn load(bytes: impl AsRef<[u8]>) -> Result<Config, String> {
    let mut config = Config::default();
    config.add_file(Path::new("p.toml"), bytes.as_ref()).map_err(|error| error.to_string())?;
    Ok(config)
}

fn setup_with(keys: &str) -> Setup {
    load(format!("{DISPLAY}{keys}")).unwrap().displays.remove(0).setup
}

fn signs(first: &str, second: &str) -> Result<Config, String> {
    let sign = |number, keys| {
        format!(
            "[[display]]\nnumber = {number}\nmodel = \"m1000\"\nport = \"/dev/ttyS0\"\n{keys}\n"
        )
    };
    load(sign(0, first) + &sign(1, second))
}

#[test]
fn every_key_is_read() {
    let setup = setup_with(
        r#"baud = 4800
        framing = "8e1"
        power_up_ms = 100
        refresh_s = 0
        charset = 858
        input = "CD5220"
        input_charset = "cp850"
        printer = true
        idle_after_s = "60"
        idle_text = ["Welcome\n%H:%M", "Closed"]
        idle_brightness = "50%"
        rows = 4
        line4_style = "right"
        quirks = { whole_rows = true }"#,
    );
    let (model, idle) = (&setup.model, setup.idle.unwrap());
    assert_eq!(
        (model.serial.baud, model.serial.framing.to_string(), model.size.rows),
        (4800, "8E1".into(), 4)
    );
    assert_eq!(
        (model.power_up, setup.refresh, setup.print_job_gap),
        (Duration::from_millis(100), None, Some(Duration::from_secs(5)))
    );
    assert_eq!((idle.after, idle.pages.len(), idle.brightness), (Duration::from_secs(60), 2, 2));
    assert_eq!(
        setup.settings,
        [
            (Setting::Charset, "858".into()),
            (Setting::Input, "CD5220".into()),
            (Setting::Style(3), "right".into())
        ]
    );
    assert!(model.quirks.whole_rows);
}

#[test]
fn an_error_names_file_line_key_and_what_is_accepted() {
    for (keys, expected) in [
        ("buad = 9600", "buad: unknown key (is it baud?); accepted: number, port,"),
        ("baud = 0", "baud: 0 is not valid; accepted: a whole number from 50 to 4000000"),
        ("baud = 96.0", "baud: 96.0 is not valid; accepted: a whole"),
        ("baud = 99999999999999999999", "baud: 99999999999999999999 is not valid"),
        ("framing = \"8X1\"", "framing: \"8X1\" is not valid; accepted: 7 or 8 data bits"),
        ("charset = \"klingon\"", "charset: \"klingon\" is not valid; accepted: auto ascii cp437"),
        ("printer = \"yes\"", "printer: \"yes\" is not valid; accepted: true or false"),
        ("address = 3", "address: model epson has no address"),
        ("links = [\"lcpd\"]", "links: \"lcpd\" is not valid; accepted: absolute paths"),
        ("replaces = \"COM1\"", "replaces: \"COM1\" is not valid; accepted: a serial port"),
        ("links = [\"/dev/ttyS0\"]", "links: /dev/ttyS0 is a display's own port"),
        (
            "idle_text = \"a\\nb\\nc\"",
            "idle_text: \"a\\nb\\nc\" is not valid; accepted: at most 2 lines",
        ),
        ("idle_text = \"50% off\"", "idle_text: "),
        ("line3_style = \"blink\"", "line3_style: this model has no line3_style"),
        ("quirks = { magic = true }", "magic: "),
        ("group = \"pos\"", "group: belongs above the first [[display]]"),
        ("charset = cp858", "charset: "),
        ("number = 1", "number: duplicate key"),
    ] {
        let error = load(format!("{DISPLAY}{keys}\n")).unwrap_err();
        assert!(error.starts_with(&format!("p.toml:5: {expected}")), "{error}");
    }
}

#[test]
fn missing_and_impossible_basics_are_named() {
    for (text, expected) in [
        (
            "\n[[display]]\nnumber = 0\nmodel = \"epson\"",
            "p.toml:2: port: is missing; accepted: a path",
        ),
        (
            "[[display]]\nnumber = 256",
            "p.toml:2: number: 256 is not valid; accepted: a whole number from 0 to 255",
        ),
        (
            "[[display]]\nnumber = 0\nmodel = \"epsom\"",
            "p.toml:3: model: \"epsom\" is not valid; accepted: epson, cd5220",
        ),
        ("group = \"no-such-group\"", "p.toml:1: group: \"no-such-group\" is not valid"),
        ("model = \"epson\"", "p.toml:1: model: belongs below a [[display]] line"),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn typeset_characters_are_pointed_out() {
    for line in ["group = “pos”", "group =\u{A0}\"pos\""] {
        assert!(load(line).unwrap_err().ends_with("curly quotes or a no-break space"));
    }
}

#[test]
fn a_file_saved_on_windows_loads_like_a_clean_one() {
    let clean = format!("{DISPLAY}idle_after_s = 5\nidle_text = \"\"\"\nCafé\n%H:%M\"\"\"\n");
    let marked = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(load(&marked).unwrap(), load(&clean).unwrap());
    assert_eq!(load(utf16).unwrap(), load(&clean).unwrap());
}

#[test]
fn a_windows_1252_byte_is_allowed_only_in_a_comment() {
    let with = |keys: &[u8]| load([b"# Caf\xE9 \"\r\n", DISPLAY.as_bytes(), keys].concat());
    assert_eq!(with(b"baud = 9600 # 2\x80\xE2\n#\xFF").unwrap(), load(DISPLAY).unwrap());
    for (keys, line) in [
        (&b"idle_text = \"Caf\xE9\""[..], 6),
        (b"idle_text = '# Caf\xE9'", 6),
        (b"idle_text = \"\"\"\n# Caf\xE9\"\"\"", 7),
        (b"b\xE4ud = 9600", 6),
    ] {
        let cure = "not valid text; accepted: UTF-8 or UTF-16; save the file as UTF-8";
        assert_eq!(with(keys).unwrap_err(), format!("p.toml:{line}: {cure}"));
    }
}

#[test]
fn only_signs_with_their_own_addresses_share_a_port() {
    assert_eq!(signs("address = 1", "address = 2").unwrap().displays.len(), 2);
    assert!(
        signs("address = 1", "address = 1")
            .unwrap_err()
            .starts_with("p.toml:10: address: /dev/ttyS0 is also the port of display 0")
    );
    assert!(signs("", "address = 1").is_err());
    assert!(
        signs("address = 1", "address = 2\nbaud = 300")
            .unwrap_err()
            .ends_with("the same speed for each sign")
    );
    assert!(
        load(format!("{DISPLAY}{}", DISPLAY.replace("= 0", "= 1")))
            .unwrap_err()
            .contains("only addressed signs")
    );
}

#[test]
fn another_displays_link_is_blamed_on_the_key_that_names_it() {
    let first =
        format!("{DISPLAY}links = [\"/dev/a\"]\n[[display]]\nnumber = 1\nmodel = \"utc\"\n");
    for (keys, place) in
        [("port = \"/dev/a\"", "9: port"), ("port = \"sim\"\nlinks = [\"/dev/a\"]", "10: links")]
    {
        assert_eq!(
            load(format!("{first}{keys}")).unwrap_err(),
            format!(
                "p.toml:{place}: /dev/a is already a link to display 0; accepted: another path"
            )
        );
    }
}

#[test]
fn an_alpha_address_is_a_number_or_two_hex_digits() {
    let address = |value: &str| {
        let text = format!("{}address = {value}", DISPLAY.replace("epson", "alpha"));
        load(text).map(|config| config.displays[0].setup.model.address)
    };
    assert_eq!(
        ["10", "\"10\"", "0xFF", "\"00\""].map(address),
        [Some(10), Some(16), Some(255), None].map(Ok)
    );
    for bad in ["256", "-1", "\"1\"", "\"+1\"", "\"1?\""] {
        assert!(address(bad).unwrap_err().contains("or two hex digits in quotes"), "{bad}");
    }
}

#[test]
fn code_pages_can_be_replaced_and_described() {
    let pages = setup_with(
        r#"code_pages = [{ name = "437", select = 0 }, { name = "cp858", select = 0x20 }]
        extra_code_pages = [{ name = "Mine", select = 3, first = 0xA0, characters = "А В" }]"#,
    )
    .model
    .pages;
    let listed: Vec<_> =
        pages.iter().map(|page| (page.table.name(), page.selector.unwrap())).collect();
    assert_eq!(listed, [("cp437", 0), ("cp858", 0x20), ("mine", 3)]);
    assert_eq!(
        [0xA0, 0xA1, 0xA2].map(|byte| pages[2].table.decode(byte)),
        [Some('А'), None, Some('В')]
    );
}

#[test]
fn seven_data_bits_leave_no_code_pages() {
    assert_eq!(setup_with("framing = \"7E1\"").model.pages, []);
}

#[test]
fn the_usb_table_is_read_and_refuses_what_a_device_cannot_take() {
    let read = |port: &str, keys: &str| {
        let text = format!("{}usb = {{ {keys} }}", DISPLAY.replace("/dev/ttyS0", port));
        load(text).map(|config| config.displays[0].port.usb)
    };
    let all = r#"framing = "One-Byte", gap_ms = 1, stx_pause_ms = 0, empty_transfer = true, send_twice = true, reset = true"#;
    let expected = UsbSettings {
        framing: Some(PacketFraming::OneByte),
        gap: Some(Duration::from_millis(1)),
        stx_pause: Some(Duration::ZERO),
        empty_transfer: true,
        send_twice: true,
        reset: true,
    };
    assert_eq!(read("usb:8765:1234", all), Ok(expected));
    let counted = read("usb:0404:035f", r#"framing = "counted""#).unwrap();
    assert_eq!(counted.framing, Some(PacketFraming::CountedReport));
    for (port, keys, problem) in [
        ("/dev/ttyS0", "gap_ms = 1", "usb: /dev/ttyS0 is not a usb: port"),
        ("usb:8765:1234", "gap = 1", "gap: unknown key"),
        ("usb:8765:1234", "gap_ms = 401", "a whole number from 0 to 400"),
        ("usb:8765:1234", r#"framing = "8N1""#, r#"accepted: "plain", "counted""#),
        ("usb:0404:0335", "reset = true", "reset: the NCR 5976 is a HID device"),
        ("usb:0aa7:0200", r#"framing = "plain""#, "BA63 has only one framing"),
    ] {
        let error = read(port, keys).unwrap_err();
        assert!(error.contains(problem), "{error}");
    }
}
