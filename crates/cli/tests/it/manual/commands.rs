//! Follows each page as a reader would, and compares what is printed with what the page shows.
//! `docs/contributing.md` says how a page marks its blocks.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::markdown::{Block, Page};
use crate::support::{BINARY, Folder, driver, repository, whatif};

/// On these pages the `sh` blocks are run too, and no block may go unchecked.
const FIRST_PAGES: [&str; 2] = ["README.md", "docs/tutorial.md"];

/// The commands of those pages that a test cannot run, each with the reason.
const NOT_RUN: [(&str, &str); 3] = [
    ("cargo xtask ci", "it runs this test"),
    ("cargo install --locked --path crates/cli", "`cargo xtask install-check` tries installing"),
    ("sudo apt install clang-19 lld-19", "it changes the system"),
];

const PROMPT: &str = "(whatif) ";

/// A reader's terminal, which starts in a folder with a copy of `examples`.
struct Terminal {
    home: Folder,
    folder: PathBuf,
    last_status: i32,
}

impl Terminal {
    fn new() -> Self {
        let home = Folder::with(&[]);
        fs::create_dir_all(home.path("bin")).unwrap();
        symlink(BINARY, home.path("bin/whatif")).unwrap();
        fs::create_dir(home.path("examples")).unwrap();
        let examples =
            ["arduino", "assemblyscript", "bugs", "c"].map(|it| repository("examples").join(it));
        driver("cp").arg("-R").args(examples).arg(home.path("examples")).assert().success();
        Self { folder: home.path(""), home, last_status: 0 }
    }

    /// A shell in which `whatif` is the binary under test, and `$?` is the last command's status.
    fn shell(&self, command: &str) -> Command {
        let mut shell = Command::new("sh");
        let script = format!("exec 2>&1; (exit {}); {command}", self.last_status);
        let path =
            format!("{}:{}", self.home.path("bin").display(), std::env::var("PATH").unwrap());
        shell.args(["-c", &script]).current_dir(&self.folder).env("PATH", path);
        shell.envs(whatif().get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell
    }

    /// Returns what the command printed, on both streams.
    fn run(&mut self, command: &str, typed: &str) -> String {
        if let Some(folder) = command.strip_prefix("cd ") {
            self.folder = dunce::canonicalize(self.folder.join(folder)).unwrap();
            self.last_status = 0;
            return String::new();
        }
        let mut shell = assert_cmd::Command::from_std(self.shell(command));
        let output = shell.write_stdin(typed).output().unwrap();
        self.last_status = output.status.code().unwrap();
        String::from_utf8(output.stdout).unwrap()
    }

    /// A command that serves the page never ends, so it is stopped once it has given its address.
    fn serves_page(&self, command: &str) -> bool {
        let mut shell = self.shell(&format!("exec {command} --no-open"));
        let mut server = shell.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(server.stdout.take().unwrap()).lines().map(Result::unwrap);
        // A sketch that does not compile gets a page too, after its error.
        let mut before_error = lines.take_while(|line| !line.starts_with("error"));
        let has_address = before_error.any(|line| line.starts_with("http://127.0.0.1:"));
        server.kill().unwrap();
        server.wait().unwrap();
        has_address
    }

    /// Runs the commands of a block that shows no output.
    fn follow_commands(&mut self, block: &Block) {
        for line in &block.lines {
            let command = line.split(" #").next().unwrap().trim();
            if let Some((_, reason)) = NOT_RUN.iter().find(|(known, _)| *known == command) {
                println!("{}: `{command}` is not run, since {reason}", block.place);
                continue;
            }
            let command = command.replace("cargo run --release --", "whatif");
            if command.starts_with("whatif debug") || command.starts_with("whatif demo") {
                assert!(self.serves_page(&command), "{}: `{command}` served nothing", block.place);
            } else {
                // Anything else could install software on the machine that runs the tests.
                let is_harmless =
                    ["whatif ", "cp ", "cd "].iter().any(|it| command.starts_with(it));
                assert!(is_harmless, "{}: add `{command}` to NOT_RUN", block.place);
                let printed = self.run(&command, "");
                assert_eq!(self.last_status, 0, "{}: `{command}` said\n{printed}", block.place);
            }
        }
    }

    /// Runs each `$` line, with the lines typed at the debugger's prompt as its input.
    fn follow_transcript(&mut self, block: &Block) {
        for part in block.lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let command = part[0].strip_prefix("$ ");
            let command = command.unwrap_or_else(|| panic!("{} needs a `$`", block.place));
            let typed: Vec<_> = part.iter().filter_map(|line| line.strip_prefix(PROMPT)).collect();
            let shown: Vec<_> =
                part[1..].iter().map(String::as_str).filter(|it| !it.starts_with(PROMPT)).collect();
            let printed = self.run(command, &typed.join("\n"));
            let lines: Vec<_> = printed.lines().map(str::trim_end).collect();
            assert!(matches(&shown, &lines), "{}: `{command}` printed\n{printed}", block.place);
        }
    }

    /// Shows, writes or edits a file, as the block's attribute says.
    fn follow_file(&self, block: &Block, action: &str, name: &str) {
        let path = self.folder.join(name);
        let read = || fs::read_to_string(&path).unwrap();
        match action {
            "shows" => assert!(read().contains(&block.text()), "{}:\n{}", block.place, read()),
            "writes" => fs::write(&path, block.text()).unwrap(),
            "edits" => {
                let (before, after) = block.before_and_after();
                assert_eq!(read().matches(&before).count(), 1, "{}:\n{}", block.place, read());
                fs::write(&path, read().replace(&before, &after)).unwrap();
            }
            _ => panic!("{}: `{action}` is unknown", block.place),
        }
    }
}

/// Whether the printed lines are the ones shown, where `...` stands for one line or more.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (1..=printed.len()).any(|count| matches(rest, &printed[count..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

/// Returns the number of transcripts that were compared.
fn follow(page: &Page) -> usize {
    let is_first_page = FIRST_PAGES.contains(&page.path.as_str());
    let mut terminal = Terminal::new();
    for block in &page.blocks {
        match (block.language.as_str(), block.attribute.split_once('=')) {
            ("console", _) => terminal.follow_transcript(block),
            (_, Some((action, name))) => terminal.follow_file(block, action, name),
            ("sh", _) if is_first_page => terminal.follow_commands(block),
            _ => assert!(!is_first_page, "nothing checks the block at {}", block.place),
        }
    }
    page.blocks.iter().filter(|block| block.language == "console").count()
}

#[test]
fn the_readme_and_the_tutorial_show_what_is_printed() {
    for path in FIRST_PAGES {
        assert!(follow(&Page::read(path)) > 0, "{path} has no transcript");
    }
}

#[test]
fn the_other_pages_show_what_is_printed() {
    let others = Page::all().into_iter().filter(|page| {
        !FIRST_PAGES.contains(&page.path.as_str())
            && page.blocks.iter().any(|block| block.language == "console")
    });
    assert!(others.map(|page| follow(&page)).sum::<usize>() > 10);
}

#[test]
fn a_changed_missing_or_extra_line_is_a_difference() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", "...", "d"], &["a", "d"]));
    assert!(!matches(&["a", "b"], &["a", "c"]));
    assert!(!matches(&["a", "b"], &["a"]));
    assert!(!matches(&["a"], &["a", "b"]));
}
