//! No name given to `-o` or `--plot` harms a file.

use crate::{Folder, text};

const LIST: &str = "1+1\n2\n";

/// What the script prints, to either stream.
fn run(folder: &Folder, script: &str) -> String {
    text(&folder.shell(&format!("exec 2>&1; {script}")).stdout)
}

#[test]
fn links_are_written_through() {
    let folder = Folder::new();
    run(&folder, "mkdir sub; ln -s sub/next link; ln -s ../new sub/next; ln -s loop loop");
    let mode = run(&folder, "umask 022; carrywise list 2 -o link; test -L link && ls -l new");
    assert!(mode.starts_with("-rw-r--r--"), "{mode}");
    assert_eq!(text(&folder.read("new")), LIST);
    folder.fails(1, "list 2 -o loop", "cannot write loop");
    assert_eq!(run(&folder, "readlink loop"), "loop\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_log_behind_a_descriptor_is_kept() {
    for redirected in ["-o own >> log", "-o /dev/stderr 2>> log", "-o /dev/fd/3 3>> log"] {
        let folder = Folder::new();
        folder.write("log", "before\n");
        run(&folder, &format!("ln -s /dev/stdout own; carrywise list 2 {redirected}"));
        assert_eq!(text(&folder.read("log")), format!("before\n{LIST}"), "{redirected}");
    }
    let folder = Folder::new();
    run(&folder, "{ echo before; carrywise list 2 -o /dev/stdout; echo after; } > log");
    folder.fails(1, "list 2 -o /dev/stdin < log", "reading only");
    assert_eq!(text(&folder.read("log")), format!("before\n{LIST}after\n"));
}

#[test]
fn a_folder_is_no_file() {
    let folder = Folder::new();
    run(&folder, "ln -s gone/ link");
    for name in ["new/", "new/.", ".", "link"] {
        folder.fails(1, &format!("list 2 -o {name}"), "folder");
    }
    assert_eq!(folder.names(), ["link"]);
}

#[test]
fn the_longest_names_work() {
    let (folder, name) = (Folder::new(), "n".repeat(255));
    folder.ok(&format!("list 3 -o {name}"));
    let mode = run(&folder, &format!("chmod 600 n*; carrywise list 2 -o {name}; ls -l n*"));
    assert!(mode.starts_with("-rw-------"), "{mode}");
    assert_eq!(text(&folder.read(&name)), LIST);
    folder.fails(1, &format!("list 2 -o {name}n"), "cannot write");
    assert_eq!(folder.names(), [name]);
}

#[test]
fn a_file_is_replaced_only_by_one_who_may_write_to_it() {
    // Root may write to both. The owner may write to neither, though the second has a write bit.
    for mode in ["444", "464"] {
        let folder = Folder::new();
        folder.write("old", "old");
        let may_write = folder.shell(&format!("chmod {mode} old; test -w old")).status.success();
        assert_eq!(folder.shell("carrywise list 2 -o old").status.success(), may_write);
        assert_eq!(text(&folder.read("old")), if may_write { LIST } else { "old" });
    }
}

#[test]
fn the_output_and_the_plot_need_two_names() {
    let folder = Folder::new();
    run(&folder, "ln -s a.svg link");
    for command in ["table 2", "points sobol -d 2 -n 4", "sbox present", "diffusion 4"] {
        for output in ["a.svg", "./a.svg", "link"] {
            folder.fails(2, &format!("{command} -o {output} --plot a.svg"), "same file");
        }
    }
    assert_eq!(folder.names(), ["link"]);
    folder.fails(2, "table 2 --plot a.svg > a.svg", "same file");
}

#[test]
fn a_failed_command_leaves_neither_file() {
    let folder = Folder::new();
    folder.write("old.svg", "old");
    for plot in ["old.svg", "new.svg"] {
        folder.fails(1, &format!("table 2 --plot {plot} -o gone/t.csv"), "gone/t.csv");
        // This fails only after the picture is drawn.
        let late = format!("points halton -d 2 -n 4 --dtype int --plot {plot} -o p.npy");
        folder.fails(1, &late, "64 bits");
    }
    folder.fails(1, "table 2 --plot gone/t.svg -o t.csv", "gone/t.svg");
    assert_eq!((folder.names(), folder.read("old.svg")), (vec!["old.svg".into()], b"old".into()));
    assert_eq!(
        run(&folder, "carrywise table 8 --plot new.svg | head -c 1; ls"),
        "0new.svg\nold.svg\n"
    );
}

#[test]
fn a_title_stays_text() {
    let folder = Folder::new();
    for name in ["$x^2$", "a\\$b$\\alpha$", &"$".repeat(90)] {
        folder.write(name, "# lattice\n2\n5\n1\n2\n").ok(&format!("points '{name}' --plot p.svg"));
        let svg = text(&folder.read("p.svg"));
        let shown: String =
            svg.split('<').filter_map(|tag| Some(tag.split_once('>')?.1.trim())).collect();
        assert!(shown.contains(name), "{shown}");
    }
}

#[test]
fn a_plot_whose_reader_leaves_does_not_lose_the_output() {
    let folder = Folder::new();
    // The picture is larger than a pipe holds, so the write meets the closed end.
    let script = "mkfifo p.svg; head -c 1 p.svg > /dev/null & \
                  carrywise sbox aes --table ddt --plot p.svg -o ddt.txt";
    assert!(folder.shell(script).status.success());
    assert_eq!(folder.read("ddt.txt"), folder.ok("sbox aes --table ddt").into_bytes());
}
