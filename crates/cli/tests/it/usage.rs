use crate::support::whatif;

#[test]
fn an_unknown_command_is_bad_usage() {
    whatif().arg("frobnicate").assert().code(2).stdout("");
}
