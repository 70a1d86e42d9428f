//! The source tree keeps the shape that `docs/architecture.md` describes.

use std::fs;
use std::path::{Path, PathBuf};

const PURE: [&str; 4] = ["screen", "text", "protocol", "display"];
const WITH_IO: [&str; 7] = ["discovery", "link", "mirror", "live", "nodes", "daemon", "cli"];

/// Each file of a folder of `src`, without its tests.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    fn walk(path: &Path) -> Vec<PathBuf> {
        match fs::read_dir(path) {
            Ok(entries) => entries.flat_map(|entry| walk(&entry.unwrap().path())).collect(),
            Err(_) => vec![path.to_owned()],
        }
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder);
    let is_source = |path: &PathBuf| {
        let name = path.strip_prefix(&folder).unwrap().to_str().unwrap();
        name.ends_with(".rs") && !name.contains("tests")
    };
    let without_tests =
        |text: String| text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
    let files: Vec<_> = walk(&folder)
        .into_iter()
        .filter(is_source)
        .map(|path| (path.clone(), without_tests(fs::read_to_string(path).unwrap())))
        .collect();
    assert!(!files.is_empty(), "{folder:?}");
    files
}

#[test]
fn imports_run_one_way() {
    let order: Vec<&str> = PURE.into_iter().chain(WITH_IO).collect();
    for (rank, folder) in order.iter().enumerate() {
        for (path, text) in sources(folder) {
            let later =
                order[rank + 1..].iter().find(|later| text.contains(&format!("crate::{later}")));
            assert_eq!(later, None, "{path:?}");
        }
    }
}

#[test]
fn logic_reads_no_clock_and_does_no_io() {
    for (path, text) in PURE.into_iter().flat_map(sources) {
        let found = ["::now()", ".elapsed()", "std::fs", "std::thread", "nix::", "log::"]
            .into_iter()
            .find(|word| text.contains(word));
        assert_eq!(found, None, "{path:?}");
    }
}
