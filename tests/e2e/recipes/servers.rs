//! The servers that stand between a till and the nodes.

use std::io::{BufRead, BufReader, Read, Write};

use super::*;

#[test]
fn socat_serves_the_python_libraries() {
    Computer::test("", |computer| {
        let _server = computer.serve_raw_tcp();
        let [escpos, pyserial] =
            ["Network(", "socket://"].map(|part| inline_recipe(NETWORK_PAGE, part));
        computer.python(&format!("from escpos.printer import *; {escpos}.linedisplay('Café')"));
        computer.await_screen(["Café", ""]);
        // python-escpos has left the printer selected.
        computer.python(&format!(r"from serial import *; {pyserial}.write(b'\x1b=\x02\x0cTea')"));
        computer.await_screen(["Tea", ""]);
    });
}

#[test]
fn socat_keeps_a_burst_of_connections_in_order() {
    Computer::test("", |computer| {
        let server = computer.serve_raw_tcp();
        for letter in b'a'..=b't' {
            server.connect().write_all(&[letter]).unwrap();
        }
        computer.await_screen(["abcdefghijklmnopqrst", ""]);
    });
}

#[test]
fn socat_keeps_a_connection_passes_replies_and_outlasts_a_restart() {
    Computer::test(r#"input = "iee""#, |computer| {
        let server = computer.serve_raw_tcp();
        let mut till = server.connect();
        till.write_all(b"Tea").unwrap();
        computer.await_screen(["Tea", ""]);
        till.write_all(&bytes("1B 05 49")).unwrap();
        let mut reply = [0; 18];
        till.read_exact(&mut reply).unwrap();
        assert_eq!(&reply, b"D,2,IEE.38470,-01\r");

        computer.0.daemon.stop(Signal::SIGTERM);
        computer.0.daemon.restart();
        assert_eq!(till.read(&mut reply).unwrap(), 0);
        server.connect().write_all(b" 2.50").unwrap();
        computer.await_screen(["Tea 2.50", ""]);
    });
}

#[test]
#[ignore = "run by `make test-recipes`"]
fn ser2net_serves_pyserial() {
    Computer::test("", |computer| {
        // ser2net takes a computer that has only 127.0.0.1 for one without IPv4.
        computer.run("/bin/ip address add 127.0.0.2/8 dev lo", &[]);
        computer.save("ser2net.yaml", &recipe(NETWORK_PAGE, "accepter:"));
        let _server =
            computer.serve(r#""$INSTALLED/ser2net/usr/sbin/ser2net" -n -c ser2net.yaml"#, 2217);
        let url = inline_recipe(NETWORK_PAGE, "rfc2217://");
        computer.python(&format!(
            "import serial\nwith serial.serial_for_url('{url}', 19200) as port: port.write(b'Tea')"
        ));
        computer.await_screen(["Tea", ""]);
    });
}

#[test]
fn lcdd_shows_the_screen_of_a_client() {
    Computer::test(&recipe(NETWORK_PAGE, "input_charset ="), |computer| {
        let package = project_file("target/clients/lcdproc");
        let config = recipe(NETWORK_PAGE, "[rawserial]")
            .replace("DriverPath=", &format!("DriverPath={}", package.display()))
            .replace("x86_64-linux-gnu", computer.run("cc -print-multiarch", &[]).trim());
        computer.save("LCDd.conf", &config);
        // The namespace has no other user for LCDd to change to.
        let server =
            computer.serve(r#""$INSTALLED/lcdproc/usr/sbin/LCDd" -f -u root -c LCDd.conf"#, 13666);

        let mut client = server.connect();
        let mut answers = BufReader::new(client.try_clone().unwrap()).lines().map(Result::unwrap);
        client.write_all(b"hello\n").unwrap();
        assert!(answers.next().unwrap().contains("wid 20 hgt 2"));
        client.write_all(b"screen_add s\nwidget_add s a string\nwidget_add s b string\n").unwrap();
        client.write_all(b"widget_set s a 1 1 \"K\xe4se\"\n").unwrap();
        for total in ["Total 12.50", "Total 7.50"] {
            let command = format!("widget_set s b {} 2 \"{total}\"\n", 21 - total.len());
            client.write_all(command.as_bytes()).unwrap();
            computer.await_screen(["Käse", &format!("{total:>20}")]);
        }
        assert_eq!(computer.0.nodes.status("unknown_commands"), "0");
    });
}

#[test]
fn the_settings_for_odoo_give_a_connected_display() {
    Computer::test(&recipe(NETWORK_PAGE, "links ="), |computer| {
        let script = r#""$INSTALLED/bin/python" "$CLIENTS/with_odoo_settings.py" "$@""#;
        let settings = recipe(NETWORK_PAGE, "[display_driver]");
        assert_eq!(computer.run(script, &[&settings, "Café", "Total 2.50"]), "connected\n");
        computer.await_screen(["Cafe", "Total 2.50"]);
    });
}

/// The reply to a browser's request for the display. Every byte of `text` is percent-encoded.
fn ask_connector(server: &Server, headers: &str, text: impl AsRef<[u8]>) -> String {
    let text: String = text.as_ref().iter().map(|byte| format!("%{byte:02X}")).collect();
    let mut socket = server.connect();
    write!(socket, "GET /display/index.php?text={text} HTTP/1.0\r\n{headers}\r\n\r\n").unwrap();
    std::io::read_to_string(socket).unwrap()
}

#[test]
#[ignore = "run by `make test-recipes`"]
fn the_takepos_file_shows_two_rows_for_dolibarr_alone() {
    const DOLIBARR: &str = "Origin: https://dolibarr.example";
    Computer::test("", |computer| {
        let install = recipe(NETWORK_PAGE, "install -D");
        computer.run(&install.replace("/usr/share/doc/poledisp", r#""$CLIENTS"/../.."#), &[]);
        let server = computer.serve(&recipe(NETWORK_PAGE, "php -S"), 12212);
        let assert_status = |status: &str, headers: &str, text: &[u8]| {
            let reply = ask_connector(&server, headers, text);
            assert_eq!(reply.split(' ').nth(1), Some(status), "{reply}");
            reply
        };
        let rows = |top: &str, bottom: &str| format!("{top:20}{bottom:20}").into_bytes();

        let reply = assert_status("200", DOLIBARR, &rows("Crème\nbrûlée\x1b@", "12,50 €"));
        assert!(reply.contains(&format!("Access-Control-Allow-{DOLIBARR}\r\n")), "{reply}");
        computer.await_screen(["Crème brûlée @", "12,50 €"]);
        // JavaScript counts this emoji as two characters.
        assert_status("200", DOLIBARR, format!("{:19}{:20}", "🍕", "17,50").as_bytes());
        assert_eq!(computer.0.nodes.screen()[1], "17,50");
        let same_origin = "Sec-Fetch-Site: same-origin\r\nHost: dolibarr.example";
        assert_status("200", same_origin, &rows("", "2,50"));

        for other in [
            "Origin: https://other.example",
            "Sec-Fetch-Site: cross-site\r\nHost: dolibarr.example",
            "Sec-Fetch-Site: same-origin\r\nHost: other.example",
        ] {
            assert_status("403", other, b"Free");
        }
        assert_status("400", DOLIBARR, b"\xff");
        computer.await_screen(["", "2,50"]);
        computer.0.daemon.stop(Signal::SIGTERM);
        assert_status("503", DOLIBARR, b"Tea");
    });
}
