//! Ordinary tools on the nodes: those that splice, trust the size, copy modes or write slowly.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::FileExt;

use crate::support::*;

/// Each prints the file `$1`. `$OUT` is an empty directory.
const READERS: [&str; 9] = [
    "busybox cat $1",
    "busybox cp $1 $OUT/copy; cat $OUT/copy",
    "python3 -c 'import shutil, sys; shutil.copyfile(*sys.argv[1:])' $1 $OUT/copy; cat $OUT/copy",
    "cp $1 $OUT/copy; cat $OUT/copy",
    "tar -cf $OUT/copy $1; tar -xOf $OUT/copy",
    "busybox tar -cf $OUT/copy $1; tar -xOf $OUT/copy",
    "rsync $1 $OUT/copy; cat $OUT/copy",
    "tail -n 99 $1",
    "head -c $(wc -c < $1) $1",
];

/// Each copies the file `$1` to `$2`.
const WRITERS: [&str; 6] = [
    "busybox cat $1 > $2",
    "busybox cat $1 >> $2",
    "cp -p $1 $2",
    "python3 -c 'import shutil, sys; shutil.copy2(*sys.argv[1:])' $1 $2",
    "rsync --inplace --perms --ignore-times $1 $2",
    // What node's `copyFile` does.
    "python3 -c 'import os, sys
source, node = os.open(sys.argv[1], os.O_RDONLY), os.open(sys.argv[2], os.O_WRONLY)
os.ftruncate(node, 0); os.fchmod(node, 0o666); os.sendfile(node, source, 0, 99)' $1 $2",
];

#[track_caller]
fn run_tool(rig: &Rig, tool: &str, arguments: &str) -> String {
    let out = tempfile::tempdir().unwrap();
    rig.nodes.bash(&format!("OUT={}; set -- {arguments}; {tool}", out.path().display()))
}

#[test]
fn every_tool_reads_the_present_value() {
    let rig = Rig::new("epson", "notice_ms = 600000");
    for tool in READERS {
        // Through other nodes, so that the kernel does not know of the change.
        for (first, notice) in [("Tea", ""), ("Crème brûlée", "Wait"), ("Jam", "")] {
            rig.nodes.write("text", format!("{first}\n4.50\n"));
            rig.nodes.write("notice", format!("{notice}\n\n"));
            assert_eq!(run_tool(&rig, tool, "line1"), format!("{first}\n"), "{tool}");
            for node in ["notice", "screen"] {
                assert_eq!(run_tool(&rig, tool, node), rig.nodes.read(node), "{tool} {node}");
            }
        }
    }
}

#[test]
fn a_node_that_was_only_truncated_is_not_read_as_empty() {
    let rig = Rig::new("epson", "");
    assert_eq!(rig.nodes.bash("echo 9 > brightness || busybox cat brightness"), "4\n");
    assert_eq!(rig.nodes.bash("echo Tea > line1; exec 3> line1; busybox cat line1"), "Tea\n");
}

#[test]
fn sendfile_on_one_handle_never_gives_an_older_value() {
    let rig = Rig::new("epson", "");
    let script = r"
import errno, os
screen, (output, pipe) = os.open('screen', os.O_RDONLY), os.pipe()
for text in 'Tea', 'Jam', 'Käse':
    with open('line1', 'w') as line:
        print(text, file=line)
    try:
        value = os.read(output, os.sendfile(pipe, screen, 0, 99))
    except OSError as error:
        assert error.errno == errno.EINVAL
        value = os.pread(screen, 99, 0)
    print(len(value), value.decode().strip())";
    let printed = rig.nodes.bash(&format!("python3 -c \"{script}\""));
    assert_eq!(printed, "42 Tea\n42 Jam\n43 Käse\n");
}

#[test]
fn a_value_that_changes_after_stat_is_neither_cut_nor_padded() {
    let rig = Rig::new("epson", "");
    for (old, new) in [("9.50\n", "12.50\n"), ("12.50\n", "9.50\n")] {
        // The measured value is kept only for a moment, which a busy machine can miss.
        let read_by_size = || {
            rig.nodes.write("text", format!("{old}\n"));
            let mut line = File::open(rig.nodes.path("line1")).unwrap();
            let mut value = vec![0; line.metadata().unwrap().len() as usize];
            rig.nodes.write("text", format!("{new}\n"));
            let _ = line.read(&mut value).unwrap();
            (line, String::from_utf8(value).unwrap())
        };
        eventually(|| read_by_size().1, old);
        let mut value = [0; 99];
        let length = read_by_size().0.read_at(&mut value, 0).unwrap();
        assert_eq!(&value[..length], new.as_bytes());
    }
}

#[test]
fn a_reader_that_has_not_asked_for_the_size_gets_the_newest_value() {
    let rig = Rig::new("epson", "");
    rig.nodes.write("text", "Tea\n\n");
    let mut line = File::open(rig.nodes.path("line1")).unwrap();
    rig.nodes.write("text", "Chocolate\n\n");
    let mut start = [0; 4];
    line.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"Choc");
}

#[test]
fn a_backup_takes_every_node_and_notices_a_change() {
    let rig = Rig::new("epson", "");
    let script = "echo 1.29 > text; tar -cf $OUT/all.tar .; rsync -a . $OUT/all; cat $OUT/all/line1
        echo 2.58 > text; sleep 1.1; rsync -a . $OUT/all; cat $OUT/all/line1";
    assert_eq!(run_tool(&rig, script, ""), "1.29\n2.58\n");
}

#[test]
fn replies_are_read_once_by_a_tool_that_splices() {
    let rig = Rig::new("epson", r#"input = "iee""#);
    for tool in &READERS[..3] {
        rig.nodes.write("stream", bytes("1D 05 1D 05"));
        assert_eq!(run_tool(&rig, tool, "stream").as_bytes(), bytes("05 05"), "{tool}");
        assert_eq!(run_tool(&rig, tool, "stream"), "", "{tool}");
    }
}

#[test]
fn every_tool_writes_and_none_changes_who_has_access() {
    let rig = Rig::new("epson", "");
    let source = rig.daemon.path("source");
    let access = || rig.nodes.bash("stat -c '%a %u %g' line1 brightness stream");
    let before = access();
    for (round, tool) in WRITERS.into_iter().enumerate() {
        for (node, text, shown_in) in [
            ("line1", "Tea", "line1"),
            ("stream", "\x0C", "line1"),
            ("brightness", "", "brightness"),
        ] {
            let level = round % 4;
            fs::write(&source, format!("{text}{level}\n")).unwrap();
            run_tool(
                &rig,
                &format!("chmod 666 $1; {tool}"),
                &format!("{} {node}", source.display()),
            );
            let expected = format!("{}{level}\n", text.trim());
            assert_eq!(rig.nodes.read(shown_in), expected, "{tool} {node}");
        }
    }
    assert!(stderr(rig.nodes.try_bash("chmod 666 line1")).contains("Operation not permitted"));
    assert_eq!(access(), before);
}

#[test]
fn a_slow_script_shows_its_whole_message() {
    let rig = Rig::new("epson", "");
    for (script, expected) in [
        ("{ echo Total; sleep .3; echo 4.50; } > text", ["Total", "4.50"]),
        ("{ printf 'Temp: '; sleep .3; echo 42; } > line1", ["Temp: 42", "4.50"]),
        (r"printf 'Hi\n\n' > line1", ["Hi", "4.50"]),
        ("{ echo Hi; sleep .3; echo; } > line1", ["", "4.50"]),
        ("{ printf 'TOTAL 1.29'; sleep .3; printf 'TOTAL 2.58'; } > line1", ["TOTAL 2.58", "4.50"]),
    ] {
        // A busy machine can add a pause of its own.
        let shown = || {
            rig.nodes.bash(script);
            rig.nodes.screen()
        };
        eventually(shown, expected);
    }
}

#[test]
fn a_seek_to_the_end_starts_a_new_message() {
    use std::io::{Seek, SeekFrom};
    let rig = Rig::new("epson", "");
    rig.nodes.write("line1", "Chocolate\n");
    let mut line = rig.nodes.open("line1");
    line.write_all(b"Tea").unwrap();
    line.seek(SeekFrom::End(0)).unwrap();
    line.write_all(b"Jam\n").unwrap();
    assert_eq!(rig.nodes.screen(), ["Jam", ""]);
}

#[test]
fn every_node_has_the_same_limit() {
    let rig = Rig::new("epson", "");
    for node in ["line1", "text", "notice", "brightness"] {
        assert_eq!(rig.nodes.try_write(node, format!("{:>4096}\r\n", 1)), Ok(()), "{node}");
        assert_eq!(rig.nodes.try_write(node, format!("{:>4097}\n", 1)), Err(libc::EFBIG), "{node}");
    }
}
