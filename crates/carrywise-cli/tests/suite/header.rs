//! `header`, through the system's C and C++ compilers.

use std::fmt::Write;

use carrywise::census::{Census, Kind};
use carrywise::{Law, Op, Random};

use crate::{Folder, text};

const OPERATIONS: [&str; 9] = [
    "add",
    "sub",
    "saturating_add",
    "saturating_sub",
    "midpoint",
    "minimum",
    "maximum",
    "overflow",
    "underflow",
];
/// A trap needs no runtime library for the sanitizer.
const STRICT: &str = "-O1 -pedantic -Wall -Wextra -Wconversion -Wsign-conversion -Wshadow -Werror \
    -fsanitize=undefined -fsanitize-undefined-trap-on-error";

fn laws(random: &mut Random) -> Vec<Law> {
    let named =
        ["1", "1x8", "8", "5+6+5", "16", "32", "64", "1x64", "63+1", "4:3+1", "32:1+64:1*2:3"];
    let drawn = [2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64].map(|bits| {
        Census::new(Kind::Compositions, bits, 2).unwrap().sample(random).unwrap().untwisted()
    });
    named.map(|law| law.parse().unwrap()).into_iter().chain(drawn).collect()
}

#[test]
fn c_and_cpp_give_what_the_library_gives() {
    let (folder, random) = (Folder::new(), &mut Random::new(1));
    let mut words = vec![0, 1, u64::MAX, u64::MAX >> 1, 0x5555_5555_5555_5555];
    words.extend((1..=25u64).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(i as u32)));
    let (mut headers, mut calls, mut expected) = (String::new(), String::new(), String::new());
    for (index, law) in laws(random).iter().enumerate() {
        folder.ok(&format!("header '{law}' --name law{index} -o law{index}.h"));
        // Twice, for the include guard.
        headers += &format!("#include \"law{index}.h\"\n").repeat(2);
        let word = format!("uint{}_t", law.packed_bits().next_power_of_two().max(8));
        let shown = OPERATIONS.map(|name| format!("show(law{index}_{name}(x, y));")).concat();
        writeln!(calls, "EACH {{ {word} x = ({word})words[i], y = ({word})words[j]; {shown} show(law{index}_neg(x)); }}").unwrap();
        // The C side keeps the bits above the last field, which must not matter.
        let inside = words.iter().map(|word| word & (u64::MAX >> (64 - law.packed_bits())));
        for (x, y) in inside.clone().flat_map(|x| inside.clone().map(move |y| (x, y))) {
            let results = OPERATIONS.map(|name| law.apply(name.parse::<Op>().unwrap(), x, y));
            results
                .into_iter()
                .chain([law.neg(x)])
                .for_each(|result| writeln!(expected, "{}", result.unwrap()).unwrap());
        }
    }
    let (count, words) =
        (words.len(), String::from_iter(words.iter().map(|word| format!("{word}u,"))));
    let program = format!(
        "{headers}#include <stdio.h>
        #define EACH for (int i = 0; i < {count}; i++) for (int j = 0; j < {count}; j++)
        static const uint64_t words[] = {{{words}}};
        static void show(unsigned long long word) {{ printf(\"%llu\\n\", word); }}
        int main(void) {{ {calls} return 0; }}\n"
    );
    folder.write("main.c", program);
    for compiler in ["cc -std=c99", "c++ -std=c++11 -x c++"] {
        let output = folder.shell(&format!("{compiler} {STRICT} main.c -o main && ./main"));
        assert!(output.status.success(), "{compiler}: {}", text(&output.stderr));
        assert!(text(&output.stdout) == expected, "{compiler}");
    }
}

#[test]
fn refusals() {
    let folder = Folder::new();
    for name in ["''", "5x", "rgb-565", "'a b'", "größe", "'a*/b'", "int"] {
        folder.fails(1, &format!("header 5+6+5 --name {name}"), "is no C identifier");
    }
    for (law, words) in [
        ("65", "past the limit of 64"),
        ("1x200", "past the limit of 64"),
        ("10:2", "no power of 2"),
        ("4/reversed", "is wired"),
        ("3@5", "a header needs a plain law"),
    ] {
        folder.fails(1, &format!("header {law} --name law"), words);
    }
}
