use crate::support::whatif;

#[test]
fn an_unknown_command_is_bad_usage() {
    whatif().arg("frobnicate").assert().code(2).stdout("");
}

fn printed(arguments: &[&str]) -> String {
    String::from_utf8(whatif().args(arguments).assert().success().get_output().stdout.clone())
        .unwrap()
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let (help, completions) = (printed(&["--help"]), printed(&["completions", "bash"]));
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() > 5, "{help}");
    for command in commands {
        let help = printed(&[command, "--help"]);
        assert!(
            help.split_once("Example").is_some_and(
                |(_, examples)| examples.contains("whatif") && examples.contains(command)
            ),
            "{help}"
        );
        assert!(completions.contains(&format!("whatif,{command})")), "{command}");
    }
}
