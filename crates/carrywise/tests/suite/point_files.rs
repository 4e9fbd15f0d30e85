//! Files of point sets in every style that is read.

use std::io::Cursor;

use carrywise::BigUint;
use carrywise::qmc::{Engine, Order};
use carrywise::text::{Source, read_engine, read_lattice};

use crate::reference::Noise;
use crate::refused;

fn source(name: &str, text: &str) -> Source {
    Source::from_reader(name, Cursor::new(text.to_owned()))
}

fn first_points(engine: &Engine, count: usize) -> Vec<f64> {
    let mut points = vec![0.0; count * engine.dimension()];
    engine.points(0, &mut points).unwrap();
    points
}

/// Writes rows of numbers below a heading, in a random manner.
fn write(noise: &mut Noise, heading: &str, rows: &[Vec<u64>]) -> String {
    let mut pick = |choices: &[&'static str]| choices[noise.below(choices.len() as u64) as usize];
    let (indent, between) = (pick(&["", "   "]), pick(&[" ", "\t", "    ", ","]));
    let end = pick(&["\n", " \r\n", " # 7 words\n", "\n\n"]);
    let line = |row: &Vec<u64>| Vec::from_iter(row.iter().map(u64::to_string)).join(between);
    let lines = Vec::from_iter(rows.iter().map(|row| format!("{indent}{}", line(row))));
    format!("{}{heading}\n{}{}", pick(&["", "# Merit: 5\n"]), lines.join(end), pick(&["", "\n"]))
}

fn alone(numbers: &[u64]) -> Vec<Vec<u64>> {
    numbers.iter().map(|&number| vec![number]).collect()
}

#[test]
fn random_lattices_in_random_styles() {
    let noise = &mut Noise(3);
    for _ in 0..500 {
        let (dimension, size) = (2 + noise.below(6), 16 + noise.below(1000));
        let vector = Vec::from_iter(
            (0..dimension).map(|j| if j == 0 { 1 } else { 2 + noise.below(size - 2) }),
        );
        let numbered = Vec::from_iter((1..).zip(&vector).map(|(j, &z)| vec![j, z]));
        let body =
            [alone(&vector), numbered, vec![vector.clone()]][noise.below(3) as usize].clone();
        let heading = ["# lattice", "# Lattice rule, 3 weights", "# Parameters for a lattice rule"]
            [noise.below(3) as usize];
        let stated = write(noise, heading, &[alone(&[dimension, size]), body.clone()].concat());
        let bare = write(noise, "", &body);
        let expected = first_points(&Engine::lattice(&vector, size.into()).unwrap(), 16);
        for engine in [
            read_engine(source("in", &stated)),
            read_lattice(source("in", &stated), size.into()),
            read_lattice(source("in", &bare), size.into()),
        ] {
            assert_eq!(first_points(&engine.unwrap(), 16), expected, "{stated}\n{bare}");
        }
        refused(read_engine(source("in", &bare)), "the modulus setting");
        refused(read_lattice(source("in", &stated), 5000), "the modulus is 5000");
    }
}

/// The first columns of Sobol's matrix, as integers of `digits` bits.
fn sobol_columns(inner: u64, initial: &[u64], digits: usize) -> Vec<u64> {
    let (degree, mut m) = (initial.len(), initial.to_vec());
    for j in degree..digits {
        let middle = (1..degree).map(|i| (inner >> (degree - 1 - i) & 1) * (m[j - i] << i));
        m.push(middle.fold(m[j - degree] ^ m[j - degree] << degree, |sum, term| sum ^ term));
    }
    (0..digits).map(|j| m[j] << (digits - 1 - j)).collect()
}

#[test]
fn random_sobol_nets_in_random_styles() {
    const POLYNOMIALS: [(u64, u64); 6] = [(1, 0), (2, 1), (3, 1), (3, 2), (4, 1), (4, 4)];
    let noise = &mut Noise(4);
    for _ in 0..200 {
        let (s, k) = (3 + noise.below(5), 5 + noise.below(3));
        let (mut bare, mut full) = (Vec::new(), Vec::new());
        let mut columns = vec![Vec::from_iter((0..k).rev().map(|bit| 1u64 << bit))];
        for (j, (degree, inner)) in (2..=s).zip(POLYNOMIALS) {
            let initial = Vec::from_iter((0..degree).map(|i| 2 * noise.below(1 << i) + 1));
            columns.push(sobol_columns(inner, &initial, k as usize));
            full.push([vec![j, degree, inner], initial.clone()].concat());
            bare.push(initial);
        }
        let reverse =
            |matrix: &Vec<u64>| matrix.iter().map(|c| c.reverse_bits() >> (64 - k)).collect();
        let reversed: Vec<Vec<u64>> = columns.iter().map(reverse).collect();
        let big = Vec::from_iter(
            columns.iter().map(|matrix| matrix.iter().map(|&c| BigUint::from(c)).collect()),
        );
        let expected = first_points(&Engine::net(2, k as u32, &big).unwrap(), 32);
        let header = &[s, k][..noise.below(3) as usize];
        for (name, heading, header, body) in [
            ("in", "# sobol", header, &bare),
            ("in", "# Initial direction numbers m_{j,c} for Sobol points", header, &bare),
            ("in", " Initial direction numbers for Sobol points", header, &bare),
            ("in", "", &[], &bare),
            ("in", "# soboljk from a search", header, &full),
            ("in", "# Parameters for Sobol points, in JK format", header, &full),
            ("in", "# sobol", &[], &full),
            ("in", "", &[], &full),
            ("in", "# Sobol points\n# dnet in base 2", &[2, s, k, k], &columns),
            ("in", "", &[], &columns),
            ("in.col", "", &[], &reversed),
            ("in", "# Sobol matrices", &[], &reversed),
        ] {
            let text = write(noise, heading, &[alone(header), body.clone()].concat());
            let engine =
                read_engine(source(name, &text)).unwrap_or_else(|error| panic!("{text}\n{error}"));
            assert_eq!(first_points(&engine, 32), expected, "{text}");
        }
    }
}

#[test]
fn a_sobol_header_gives_the_size_and_the_interlacing() {
    let read = |text| read_engine(source("in", text)).unwrap();
    let sobol = |dimension| Engine::sobol(dimension).unwrap().ordered(Order::Natural).unwrap();
    let engine = read("# sobol\n3\n4\n1\n1 3");
    assert_eq!((engine.size(), first_points(&engine, 16)), (16, first_points(&sobol(3), 16)));
    assert_eq!(first_points(&read("# sobol\n1"), 16), first_points(&sobol(2), 16));
    // Point 2 has the components 0.01 and 0.11, which interlace to 0.0111.
    for text in ["# sobol\n1\n2\n2\n5\n1", "# soboljk\n1\n5\n2\n2\n2 1 0 1"] {
        assert_eq!((read(text).size(), first_points(&read(text), 3)[2]), (32, 7.0 / 16.0));
    }
}

#[test]
fn numbers_without_a_role_are_refused() {
    let read = |text| read_engine(source("in", text));
    refused(read("# sobol\n1\n1 3\n1 3"), "line 4: found 2 direction numbers for degree 3");
    refused(read("# sobol\n4\n1\n1 3"), "announces 4 dimensions, but the body has 3");
    refused(read("# soboljk\n2\n99\n2 1 0 1"), "2^99 points");
    refused(read("3 5 7\n1 6 2"), "`.col`");
    refused(read("# lattice rule\n1\n75\n23\n117"), "the modulus setting");
    refused(read_engine(source("in.col", "1 2 4\n1 3")), "line 2: found 2 columns");
    refused(read_lattice(source("in", "1 1\n2 75\n4 23"), 256), "line 3");
    refused(read_lattice(source("in", "# dnet\n2\n1\n1\n1\n1"), 256), "only a lattice");
    refused(read_lattice(source("in", "1\n3"), 0), "not 0");
}
