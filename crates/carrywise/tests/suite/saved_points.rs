//! Points that were saved in decimal are measured as the exact ones are.

use carrywise::qmc::{Engine, Points, System, digits_hint};

use crate::reference::Noise;

fn saved(values: &[f64], figures: usize, is_fixed: bool) -> Vec<f64> {
    let write =
        |x| if is_fixed { format!("{x:.figures$}") } else { format!("{x:.0$e}", figures - 1) };
    values.iter().map(|&x| write(x).parse().unwrap()).collect()
}

fn adic(base: u32) -> [System; 1] {
    [format!("adic:{base}").parse().unwrap()]
}

#[test]
fn the_tolerance_follows_the_figures() {
    let noise = &mut Noise(15);
    for _ in 0..400 {
        let base = [2, 3, 5, 6, 7, 13, 31][noise.below(7) as usize];
        let (figures, count) = (6 + noise.below(12) as usize, 50 + noise.below(400));
        let start = noise.below(if figures < 12 { 400 } else { 1 << 22 });
        let (engine, systems) = (Engine::halton_with(&[base]).unwrap(), adic(base));
        let mut values = vec![0.0; count as usize];
        engine.points(start, &mut values).unwrap();
        let values = saved(&values, figures, noise.below(2) == 0);
        let points = Points::from_floats(&values, 1, &systems, &[]).unwrap();
        let exact = Points::from_engine(&engine, start, count, &systems).unwrap();
        assert_eq!(
            points.diaphony(),
            exact.diaphony(),
            "base {base}, {figures} figures, from {start}"
        );
        assert_eq!(digits_hint(&values, 1, &systems), None);
        assert!(figures < 10 || points.guessed_digits().is_none());
    }
}

#[test]
fn a_guess_is_said_and_can_be_declined() {
    let (thirds, systems) = ([0.0, 0.333333, 0.666667], adic(3));
    let read = |digits: &[u32]| Points::from_floats(&thirds, 1, &systems, digits).unwrap();
    assert_eq!((read(&[]).guessed_digits(), read(&[0]).guessed_digits()), (Some(&[1][..]), None));
    assert_eq!(read(&[]).diaphony(), read(&[1]).diaphony());
    assert_ne!(read(&[]).diaphony(), read(&[0]).diaphony());
}

#[test]
fn points_that_are_no_short_fractions_keep_their_measure() {
    let noise = &mut Noise(16);
    for figures in 6..=17 {
        let values = Vec::from_iter((0..200).map(|_| noise.below(1 << 53) as f64 / 2f64.powi(53)));
        let values = saved(&values, figures, false);
        for base in [2, 3, 10] {
            let measure =
                |digits| Points::from_floats(&values, 1, &adic(base), digits).unwrap().diaphony();
            assert_eq!(measure(&[]), measure(&[0]), "base {base}, {figures} figures");
        }
    }
}
