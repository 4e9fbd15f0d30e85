//! Normal values, paths and the control of integrals, on every instruction set and number of threads.

use carrywise::qmc::{
    Brownian, BrownianMethod, Engine, Integrator, LatticeSearch, Scramble, normal,
};
use carrywise::{ErrorKind, Progress, Random};

use crate::refused;

/// Each line has a double and its quantile, by mpmath in `scripts/fit_normal.py`.
const QUANTILES: &str = include_str!("normal_quantiles.txt");

#[test]
fn normal_values_are_those_of_mpmath() {
    let pairs = QUANTILES.lines().map(|line| line.split_once(' ').unwrap());
    let (points, exact): (Vec<f64>, Vec<f64>) =
        pairs.map(|(u, z)| (u.parse::<f64>().unwrap(), z.parse::<f64>().unwrap())).unzip();
    // An odd number of them, repeated, puts each in every lane and in several threads' pieces.
    assert_eq!(points.len(), 209);
    let points = points.repeat(1500);
    let mut found = vec![0.0; points.len()];
    normal(&points, &mut found).unwrap();
    for ((u, z), exact) in points.iter().zip(found).zip(exact.iter().cycle()) {
        assert!((z / exact - 1.0).abs() < 2e-15, "{z} at {u:e}, for {exact}");
    }
    refused(normal(&[0.5], &mut []), "the output has 0");
}

#[test]
fn the_transform_gives_the_sum_of_the_sines() {
    let (count, rows) = (256, 301);
    let engine = Engine::sobol(count).unwrap().scrambled(Scramble::Linear, &mut Random::new(1));
    let [mut points, mut normals, mut paths] = [(); 3].map(|()| vec![0.0; rows * count]);
    engine.unwrap().points(0, &mut points).unwrap();
    normal(&points, &mut normals).unwrap();
    let times = Vec::from_iter((1..=count).map(|i| i as f64));
    let brownian = Brownian::new(&times, BrownianMethod::Pca).unwrap();
    brownian.sample(&points, &mut paths).unwrap();
    let size = (2 * count + 1) as f64;
    for (normals, path) in normals.chunks(count).zip(paths.chunks(count)).step_by(15) {
        for (time, value) in times.iter().zip(path) {
            let term = |(k, z): (usize, &f64)| {
                let angle = (2 * k + 1) as f64 * std::f64::consts::PI / size;
                z * (time * angle).sin() / (angle / 2.0).sin() / size.sqrt()
            };
            assert!((normals.iter().enumerate().map(term).sum::<f64>() - value).abs() < 1e-12);
        }
    }
    refused(brownian.sample(&points[1..], &mut paths[1..]), "no whole number of points");
}

#[test]
fn all_cores_give_the_result_of_one() {
    let step = |x: &[f64]| x[1].exp() + f64::from(x[0] < 0.3);
    let [wide, small] = [Engine::sobol(300), Engine::lattice(&[1, 8], 13)].map(Result::unwrap);
    let to_tolerance = Integrator::new(Some(5e-3), None).unwrap().with_replicates(3).unwrap();
    let fixed = Integrator::fixed(1300).unwrap().with_replicates(5).unwrap();
    for (integrator, engine) in [(to_tolerance, &wide), (to_tolerance, &small), (fixed, &wide)] {
        let alone = integrator.integrate(engine, &mut Random::new(1), step).unwrap();
        assert_eq!(integrator.par_integrate(engine, &mut Random::new(1), step).unwrap(), alone);
        assert!((alone.value[0] - (std::f64::consts::E - 0.7)).abs() < 0.01);
    }
    let pole = |x: &[f64]| if x[0] < 3e-4 { f64::NAN } else { 1.0 };
    assert_eq!(
        fixed.par_integrate(&wide, &mut Random::new(1), pole).unwrap_err(),
        fixed.integrate(&wide, &mut Random::new(1), pole).unwrap_err()
    );
}

#[test]
fn tolerances_must_match_the_values() {
    refused(Integrator::per_output(&[1.0; 2], &[1.0; 3]), "2 entries, and rel_tol has 3");
    refused(Engine::default_lattice(2).unwrap().embedded_from(1000), "no power of 2");
    let integrator = Integrator::per_output(&[], &[1.0; 3]).unwrap();
    let found = integrator.integrate(&Engine::sobol(1).unwrap(), &mut Random::new(1), |x| x[0]);
    refused(found, "rel_tol has 3 entries, but the integrand gives 1");
}

#[test]
fn an_embedded_search_is_the_same_on_every_level() {
    let weights = Vec::from_iter((1..=8).map(|j| 1.0 / f64::from(j * j)));
    let found = LatticeSearch::embedded(8, 1 << 13, &weights, 1 << 8).unwrap();
    assert_eq!(found.vector, [1, 2491, 2911, 2125, 3315, 1477, 2983, 977]);
}

#[test]
fn a_long_t_value_can_be_watched_and_stopped() {
    let (progress, faure) = (Progress::new(), Engine::faure(13).unwrap());
    std::thread::scope(|scope| {
        let job = scope.spawn(|| progress.run(|| faure.t_value(17)));
        while progress.fraction() == 0.0 && !job.is_finished() {
            std::thread::yield_now();
        }
        progress.cancel();
        assert_eq!(job.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
}
