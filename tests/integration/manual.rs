//! The README and the manual: their commands run, their output is real, and their links lead somewhere.

use std::fs;
use std::path::PathBuf;

use crate::support::{repo, stdout_of};

fn pages() -> Vec<(PathBuf, String)> {
    let files = fs::read_dir(repo("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|ending| ending == "md")).chain([repo("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Each page's `sh` blocks run in turn in one empty folder, as a reader would type them.
#[cfg(unix)]
#[test]
fn the_commands_shown_run() {
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_sim")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (page, text) in pages() {
        let folder = tempfile::tempdir().unwrap();
        for block in blocks(&text, "sh") {
            let mut shell = std::process::Command::new("sh");
            let output = shell.args(["-ec", block]).current_dir(folder.path()).env("PATH", &path).output().unwrap();
            assert!(
                output.status.success(),
                "{}:\n{block}\n{}",
                page.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count > 20);
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = fs::read_to_string(repo("README.md")).unwrap();
    let mut shown = blocks(&readme, "text");
    let command = shown.next().unwrap().lines().next().unwrap().strip_prefix("cargo run --release -- ").unwrap();
    assert_eq!(shown.next().unwrap(), stdout_of(&command.split(' ').collect::<Vec<_>>()));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_every_page_is_listed() {
    let readme = fs::read_to_string(repo("README.md")).unwrap();
    let anchor = |heading: &str| {
        heading
            .trim()
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
            .replace(' ', "-")
    };
    for (page, text) in pages() {
        assert!(
            text == readme || readme.contains(&format!("(docs/{})", page.file_name().unwrap().display())),
            "{page:?}"
        );
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target = fs::read_to_string(target).unwrap_or_else(|cause| panic!("{page:?}: {link}: {cause}"));
            let mut headings =
                target.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#'));
            assert!(heading.is_empty() || headings.any(|found| anchor(found) == heading), "{page:?}: {link}");
        }
    }
}
