//! What could come next on a line.

use crate::commands::{info, table};
use crate::{Console, words};

impl Console {
    /// Where the last word of a line starts, and what could stand in its place.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        let is_boundary = |c: char| c.is_whitespace() || "+*/%&|^<>=!,[".contains(c);
        let start = line.trim_end_matches(|c| !is_boundary(c)).len();
        let mut options = self.options(line[..start].trim());
        options.retain(|option| option.starts_with(&line[start..]));
        options.sort_unstable();
        options.dedup();
        (start, options)
    }

    /// Whether what follows this start of a line is the path of a file.
    pub fn expects_path(line: &str) -> bool {
        let name = line.trim_start().split_once(' ').and_then(|(name, _)| table::find(name).ok());
        name.is_some_and(|command| {
            command.usage.contains("FILE") || command.usage.contains("PROGRAM")
        })
    }

    fn options(&self, before: &str) -> Vec<String> {
        let commands = || table::all().map(|command| command.name.to_owned()).collect();
        let (name, arguments) = words::command(before);
        let Ok(command) = table::find(name) else {
            return if before.is_empty() { commands() } else { Vec::new() };
        };
        let (debugger, now) = (&self.debugger, self.debugger.now());
        let is_condition = words::split_at_word(arguments, "if").1.is_some();
        match command.usage {
            "[COMMAND]" => commands(),
            "[TOPIC]" => info::topics().into_iter().map(str::to_owned).collect(),
            usage if is_condition || usage.contains("EXPRESSION") || usage.contains("VARIABLE") => {
                let frame = self.selected_frame(&now);
                now.locals(frame)
                    .into_iter()
                    .chain(now.globals(frame))
                    .map(|value| value.name)
                    .collect()
            }
            usage if usage.contains("LOCATION") => {
                let functions =
                    now.program().functions().iter().filter(|function| function.is_user);
                let files = now.program().files().iter().filter(|file| file.is_user);
                functions
                    .map(|it| it.name.clone())
                    .chain(files.map(|it| format!("{}:", it.name)))
                    .collect()
            }
            usage if usage.contains("READ") => {
                debugger.sensors().into_iter().map(|it| it.label).collect()
            }
            usage if usage.contains("NODE") || command.name == "unmark" => {
                debugger.marks().into_iter().map(|(name, _)| name).collect()
            }
            usage if usage.contains("NUMBER") => {
                debugger.breakpoints().iter().map(|it| it.id.to_string()).collect()
            }
            _ => Vec::new(),
        }
    }
}
