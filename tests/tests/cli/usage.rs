use urban_tests::{Sandbox, sandbox};

#[test]
fn a_flag_that_does_not_apply_is_a_usage_error() {
    let sandbox = sandbox!();
    for (arguments, flag) in [
        ("density --size 9 --add 1 --gamma 2", "--gamma"),
        ("sgm --size 9 --add 1 --alpha 2", "--alpha"),
        ("sgm --size 9 --add 1 --built 2", "--built"),
        ("sgm --size 9 --add 1 --from a.tif", "--from"),
        ("sgm --size 9", "--add"),
        ("sgm --add 9", "--size"),
        ("density --size 9 --add 1 --range 3miles", "3cells"),
        ("harmonious --from a.tif --add 1 --backward --runs 2", "--runs"),
        ("sgm --size 9 --add 1 --shard 1/2", "--runs"),
        ("harmonious --from a.tif --add 1 --backward --shard 1/2", "--shard"),
        ("mrf --size 9 --add 1 --energy e.tif --shard 1/2", "--shard"),
        ("sgm --size 9 --add 1 --fast", "--fast"),
        ("multi-factor --from a.tif --add 1 --driver slope.tif", "FILE=COEFFICIENT"),
    ] {
        sandbox.fails(&format!("grow {arguments} --out b.tif"), 2, flag);
    }
}

#[test]
fn every_help_has_an_example_of_its_own_command() {
    assert!(check_help(&sandbox!(), "") >= 17);
}

/// Checks a command and those under it, and counts them.
fn check_help(sandbox: &Sandbox, command: &str) -> usize {
    let help = sandbox.run(&format!("{command} --help"));
    let examples = help.split_once("\nExample").map_or("", |(_, examples)| examples);
    assert!(examples.contains(&format!("urban{command} ")), "{help}");
    let list = help.lines().skip_while(|line| !["Commands:", "Models:"].contains(line)).skip(1);
    let entries = list.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names =
        entries.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    1 + names.map(|name| check_help(sandbox, &format!("{command} {name}"))).sum::<usize>()
}
