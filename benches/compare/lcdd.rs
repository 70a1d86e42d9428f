//! LCDproc's daemon with its serialPOS driver, and a client on loopback.

use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use nix::unistd::Pid;
use tempfile::TempDir;

use crate::process::Owned;
use crate::subject::{START_UP, Subject};
use crate::support::eventually;
use crate::tap::Taps;

const GREETING: &str = "screen_add s\nscreen_set s -priority foreground -heartbeat off\nwidget_add s 1 string\nwidget_add s 2 string\n";

pub struct Lcdd {
    client: TcpStream,
    process: Owned,
    taps: Taps,
    _directory: TempDir,
}

impl Lcdd {
    pub fn start() -> Lcdd {
        let package = PathBuf::from(
            env::var_os("LCDPROC_DIR").expect("LCDPROC_DIR is not set: run `make bench`"),
        );
        let libraries = fs::read_dir(package.join("usr/lib"))
            .unwrap()
            .map(|entry| entry.unwrap().path().join("lcdproc"));
        let drivers = libraries
            .into_iter()
            .find(|path| path.join("serialPOS.so").exists())
            .expect("no serialPOS driver");
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let (taps, directory) = (Taps::new(1), TempDir::new().unwrap());
        let config = format!(
            "[server]\nDriverPath={}/\nDriver=serialPOS\nBind=127.0.0.1\nPort={}\nServerScreen=blank\nHeartbeat=off\n\
             [serialPOS]\nDevice={}\nType=Epson\nSize=20x2\nSpeed=9600\n",
            drivers.display(),
            address.port(),
            taps.port(0),
        );
        fs::write(directory.path().join("LCDd.conf"), config).unwrap();
        let mut command = Command::new(package.join("usr/sbin/LCDd"));
        command
            .arg("-f")
            .arg("-c")
            .arg(directory.path().join("LCDd.conf"))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let process = Owned(command.spawn().unwrap());

        let mut client = None;
        eventually(
            || TcpStream::connect(address).map(|stream| client = Some(stream)).is_ok(),
            true,
        );
        let mut client = client.unwrap();
        client.set_nodelay(true).unwrap();
        let mut answers = client.try_clone().unwrap();
        thread::spawn(move || io::copy(&mut answers, &mut io::sink()));
        client.write_all(format!("hello\n{GREETING}").as_bytes()).unwrap();
        thread::sleep(START_UP);
        Lcdd { client, process, taps, _directory: directory }
    }
}

impl Subject for Lcdd {
    fn name(&self) -> &'static str {
        "LCDd"
    }

    fn pid(&self) -> Pid {
        self.process.pid()
    }

    fn taps(&self) -> &Taps {
        &self.taps
    }

    /// A cursor move, eight times a second.
    fn chatter(&self) -> &'static [u8] {
        b"\x1F$0101\0"
    }

    fn show(&mut self, [top, bottom]: [&str; 2]) {
        let commands = format!("widget_set s 1 1 1 \"{top}\"\nwidget_set s 2 1 2 \"{bottom}\"\n");
        self.client.write_all(commands.as_bytes()).unwrap();
    }
}
