use whatif_client::Result;

use super::table::{self, Command, GROUPS};
use crate::Console;
use crate::answer::Reply;
use crate::text::{Style, Text};

pub fn help(_: &mut Console, topic: &str) -> Result<Reply> {
    Ok(Reply::report(if topic.is_empty() { overview() } else { page(table::find(topic)?) }))
}

fn overview() -> Text {
    let mut text = Text::default();
    for (title, commands) in GROUPS {
        text.push(Style::Strong, title).end_line();
        for Command { name, help, .. } in *commands {
            let summary = help.lines().next().unwrap_or_default();
            text.push(Style::Name, format_args!("  {name:18}")).line(summary);
        }
    }
    text.line(
        "\n`help COMMAND` has details and examples. Any unambiguous start of a name will do.",
    );
    text
}

fn page(command: &Command) -> Text {
    let mut text = Text::styled(Style::Name, command.name);
    text.plain(format_args!(" {}", command.usage));
    if !command.aliases.is_empty() {
        text.push(Style::Faint, format_args!("  (also {})", command.aliases.join(", ")));
    }
    text.end_line().line(command.help);
    for example in command.examples {
        text.push(Style::Faint, "  (whatif) ").line(example);
    }
    text
}
