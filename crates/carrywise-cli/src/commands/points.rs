//! `points`.

mod net;
mod samples;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use carrywise::Random;
use carrywise::qmc::{Engine, Order, Scramble};
use carrywise::text::{self, Precision};
use clap::ValueEnum;
use serde_json::Value;

use self::samples::{Sample, Samples};
use crate::input::{self, Integer, Seed, Usage};
use crate::plot::{Panel, Picture};
use crate::report::{Destination, number};

/// The most points of a picture.
const MAX_DRAWN: u64 = 1 << 16;

/// Generate quasi-Monte Carlo points
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise points sobol -d 3 -n 8
  carrywise points sobol -d 6 -n 8 --scramble linear --interlace 2 --seed 1
  carrywise points halton -d 2 -n 216 --shift carry --seed 1 --plot halton.svg -o halton.csv
  carrywise points lattice --vector 1,8 --modulus 13
  carrywise points lattice -d 4 -n 2^10 --shift mod1 --tent --seed 1
  carrywise points sobol -d 3 -n 8 --scramble linear --seed 1 --brownian 0.25,0.5,0.75
  carrywise points sobol -d 10 -n 2^16 --coordinates 1,3,8 --t-value
  carrywise points vector.txt --modulus 2^20 -d 4 -n 2^10
  carrywise points net.txt -n 1024 -o net.npy"
)]
pub struct Points {
    /// halton, sobol, faure, kronecker, lattice, or a file of LDData, LatNet Builder, the Magic
    /// Point Shop or Joe and Kuo. Several give a hybrid, with their coordinates side by side
    #[arg(value_name = "KIND|FILE", required = true)]
    kinds: Vec<String>,
    /// The dimension; for a hybrid, that of each part, with commas [default: all of a lattice or file]
    #[arg(short, long, value_name = "D", value_delimiter = ',')]
    dimension: Vec<Integer>,
    /// The number of points, such as 1024, 2^10 or 1e3 [default: all of a finite set]
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<Integer>,
    /// The index of the first
    #[arg(long, value_name = "I", default_value = "0")]
    start: Integer,
    /// The order of the points [default: gray for sobol, linear for a lattice whose modulus is no
    /// power of 2, and else natural]
    #[arg(long, value_name = "O", value_parser = input::named::<Order>(&["gray", "natural", "linear"]))]
    order: Option<Order>,
    /// Scramble the digits of a net or of Halton's points
    #[arg(long, value_name = "KIND", value_parser = input::named::<Scramble>(&["linear", "twist", "nested"]))]
    scramble: Option<Scramble>,
    /// Then make one coordinate of each A, with their digits in turn: a net of order A
    #[arg(long, value_name = "A")]
    interlace: Option<Integer>,
    /// Then add a random vector to all points, under xor, carry, mod1 or a law
    #[arg(long, value_name = "LAW")]
    shift: Option<String>,
    #[command(flatten)]
    seed: Seed,
    /// Last, fold each coordinate by x -> 1 - |2x - 1|, which suits a lattice to integrands that
    /// are not periodic
    #[arg(long)]
    tent: bool,
    /// Keep only these coordinates, counted from 0
    #[arg(long, value_name = "J", value_delimiter = ',')]
    coordinates: Vec<Integer>,
    /// The generating vector of a lattice [default: one that is good for 2^10, 2^11, ..., 2^20 points]
    #[arg(long, value_name = "Z", value_delimiter = ',', requires = "modulus")]
    vector: Vec<Integer>,
    /// The number of points of a lattice, or of a file that holds only its vector
    #[arg(long, value_name = "N")]
    modulus: Option<Integer>,
    /// Coprime bases for halton [default: the first primes]
    #[arg(long, value_name = "B", value_delimiter = ',')]
    bases: Vec<Integer>,
    /// The steps of kronecker [default: the square roots of the first primes]
    #[arg(long, value_name = "A", value_delimiter = ',', allow_hyphen_values = true)]
    alpha: Vec<f64>,
    #[command(flatten)]
    samples: Samples,
    /// Print the t-value of a digital net's first N points, in place of them
    #[arg(long, conflicts_with_all = ["samples", "start", "dtype", "plot", "format"])]
    t_value: bool,
    /// Print the matrices of a digital net, as a file in LDData's dnet format
    #[arg(long, conflicts_with_all = ["samples", "start", "dtype", "plot", "format", "count", "t_value"])]
    matrices: bool,
    /// The numbers to write: floats, or the exact numerators
    #[arg(long, default_value = "f64")]
    dtype: Dtype,
    #[command(flatten)]
    picture: Picture,
    /// The two coordinates to draw, from 0
    #[arg(long, value_name = "I,J", value_delimiter = ',', requires = "plot")]
    axes: Vec<usize>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Dtype {
    F64,
    F32,
    Int,
}

impl Points {
    fn read(&self, path: &Path) -> Result<Engine> {
        let kinds = "the points are not halton, sobol, faure, kronecker or lattice, nor in a file";
        let open = || input::open(path).context(kinds);
        let Some(modulus) = Integer::given(&self.modulus, "modulus")? else {
            return Ok(text::read_engine(open()?)?);
        };
        // In a hybrid, the modulus is for the parts that need it. A pipe can be read only once.
        let is_for_others =
            if path.is_file() { self.kinds.len() > 1 } else { !self.vector.is_empty() };
        match is_for_others.then(|| anyhow::Ok(text::read_engine(open()?)?)) {
            Some(Ok(engine)) => Ok(engine),
            Some(Err(error)) if !path.is_file() => Err(error),
            Some(Err(error)) => text::read_lattice(open()?, modulus).map_err(|_| error),
            None => Ok(text::read_lattice(open()?, modulus)?),
        }
    }

    fn part(&self, kind: &str, dimension: Option<usize>) -> Result<Engine> {
        let needed =
            || dimension.ok_or_else(|| Usage(format!("{kind} needs a dimension: give `-d D`")));
        let engine = match &*kind.to_lowercase() {
            "halton" if !self.bases.is_empty() => {
                Engine::halton_with(&Integer::all(&self.bases, "base")?)
            }
            "halton" => Engine::halton(needed()?),
            "sobol" => Engine::sobol(needed()?),
            "faure" => Engine::faure(needed()?),
            "kronecker" if !self.alpha.is_empty() => Engine::kronecker_with(&self.alpha),
            "kronecker" => Engine::kronecker(needed()?),
            "lattice" if self.modulus.is_none() => Engine::default_lattice(
                dimension.ok_or(Usage(
                    "a lattice needs `--vector` and `--modulus`, or `-d D` for the default one"
                        .into(),
                ))?,
            ),
            "lattice" => {
                let modulus = self
                    .modulus
                    .as_ref()
                    .filter(|_| !self.vector.is_empty())
                    .ok_or(Usage("a lattice needs `--vector` and `--modulus`".into()))?;
                Engine::lattice(
                    &Integer::all(&self.vector, "vector entry")?,
                    modulus.get("modulus")?,
                )
            }
            _ => Ok(self.read(Path::new(kind))?),
        }?;
        let engine = engine.truncated(dimension.unwrap_or(engine.dimension()))?;
        Ok(match self.order {
            Some(order) => engine.ordered(order)?,
            None => engine,
        })
    }

    fn engine(&self) -> Result<Engine> {
        let has = |name: &str| self.kinds.iter().any(|kind| kind.eq_ignore_ascii_case(name));
        ensure!(
            self.vector.is_empty() || has("lattice"),
            Usage("`--vector` is for a lattice".into())
        );
        let families = ["halton", "sobol", "faure", "kronecker"];
        ensure!(
            self.modulus.is_none()
                || self.kinds.iter().any(|kind| !families.contains(&&*kind.to_lowercase())),
            Usage("`--modulus` is for a lattice".into())
        );
        ensure!(self.bases.is_empty() || has("halton"), Usage("`--bases` is for halton".into()));
        ensure!(
            self.alpha.is_empty() || has("kronecker"),
            Usage("`--alpha` is for kronecker".into())
        );
        ensure!(
            self.is_random() || !self.seed.is_given(),
            Usage("`--seed` is for `--shift` and `--scramble`".into())
        );
        let dimensions: Vec<usize> = Integer::all(&self.dimension, "dimension")?;
        ensure!(
            [0, self.kinds.len()].contains(&dimensions.len()),
            Usage("give one dimension for each kind, as in `sobol halton -d 2,3`".into())
        );
        let parts = self
            .kinds
            .iter()
            .enumerate()
            .map(|(i, kind)| self.part(kind, dimensions.get(i).copied()));
        let mut engine = self.randomised(Engine::hybrid(&parts.collect::<Result<Vec<_>>>()?)?)?;
        if !self.coordinates.is_empty() {
            engine = engine.projected(&Integer::all(&self.coordinates, "coordinate")?)?;
        }
        Ok(if self.tent { engine.tent()? } else { engine })
    }

    fn is_random(&self) -> bool {
        self.shift.is_some() || self.scramble.is_some()
    }

    fn randomised(&self, mut engine: Engine) -> Result<Engine> {
        let seed = if self.is_random() { self.seed.get()? } else { 0 };
        let random = &mut Random::new(seed);
        if let Some(kind) = self.scramble {
            engine = engine.scrambled(kind, random)?;
        }
        if let Some(order) = &self.interlace {
            engine = engine.interlaced(order.get("order")?)?;
        }
        if let Some(shift) = &self.shift {
            engine = engine.shifted(&shift.parse()?, random)?;
        }
        if self.is_random() && !self.seed.is_given() {
            let what = if self.scramble.is_some() { "scramble" } else { "shift" };
            crate::progress::tell(format_args!("note: `--seed {seed}` gives this {what} again"));
        }
        Ok(engine)
    }

    fn panel(&self, engine: &Engine, start: u64, count: u64) -> Result<Panel> {
        let [i, j] = match self.axes[..] {
            [] => [0, 1],
            [i, j] => [i, j],
            _ => return Err(Usage("`--axes` takes two coordinates, as in 0,1".into()).into()),
        };
        let last = i.max(j);
        ensure!(
            last < engine.dimension(),
            "cannot draw coordinate {last}: the dimension is {}",
            engine.dimension()
        );
        ensure!(
            (1..=MAX_DRAWN).contains(&count),
            "a picture has 1 to the limit of {MAX_DRAWN} points, not {count}"
        );
        let (engine, mut row) = (engine.truncated(last + 1)?, vec![0.0; last + 1]);
        let points = (0..count)
            .map(|offset| engine.points(start + offset, &mut row).map(|()| (row[i], row[j])));
        let scramble = self
            .scramble
            .map_or(String::new(), |kind| format!(", {kind:?} scramble").to_lowercase());
        let shift =
            self.shift.as_ref().map_or(String::new(), |shift| format!(", shifted by {shift}"));
        let tent = if self.tent { ", tent map" } else { "" };
        let title = format!("{count} points: {}{scramble}{shift}{tent}", self.kinds.join(", "));
        Ok(Panel::unit_square(points.collect::<Result<_, _>>()?).labelled(
            &title,
            &format!("coordinate {i}"),
            &format!("coordinate {j}"),
        ))
    }

    fn json_row(&self, engine: &Engine, index: u64, sample: Option<&Sample>) -> Result<Value> {
        fn row<T: Clone + Default>(
            engine: &Engine,
            fill: impl Fn(&mut [T]) -> carrywise::Result<()>,
            value: fn(T) -> Value,
        ) -> Result<Value> {
            let mut row = vec![T::default(); engine.dimension()];
            fill(&mut row)?;
            Ok(row.into_iter().map(value).collect())
        }
        if let Some(sample) = sample {
            let fill = |row: &mut [f64]| {
                let mut point = row.to_vec();
                engine.points(index, &mut point)?;
                sample(&point, row).map_err(|error| {
                    let coordinate = error.index().unwrap_or(0);
                    error.at(format_args!("point {index}, coordinate {coordinate}"))
                })
            };
            let values = row(engine, fill, Value::from)?;
            ensure!(
                !values.as_array().is_some_and(|values| values.contains(&Value::Null)),
                "point {index} has an infinite normal value, which JSON cannot hold: give `--scramble` or `--shift`"
            );
            return Ok(values);
        }
        match self.dtype {
            Dtype::F64 => row::<f64>(engine, |row| engine.points(index, row), Value::from),
            Dtype::F32 => row::<f32>(engine, |row| engine.points(index, row), Value::from),
            Dtype::Int => {
                row(engine, |row| engine.integers(index, row), |value| number(&value.into()))
            }
        }
    }

    pub fn run(self) -> Result<()> {
        let (engine, start): (_, u64) = (self.engine()?, self.start.get("start")?);
        if self.matrices {
            return self.destination.printer.print(net::matrices(&engine)?);
        }
        let count = match (&self.count, u64::try_from(engine.size())) {
            (Some(count), _) => count.get("count")?,
            (None, Ok(size)) => size.saturating_sub(start),
            (None, Err(_)) => {
                return Err(Usage("the sequence is endless: give `-n N`".into()).into());
            }
        };
        engine.check_range(start.into(), count.into())?;
        if self.t_value {
            return self.destination.printer.print(net::t_value(&engine, count)?);
        }
        let sample = self.samples.sample(engine.dimension())?;
        if engine.needs_all_points() && start == 0 && (2..engine.size()).contains(&count.into()) {
            crate::progress::tell(format_args!(
                "note: the first {count} points of a lattice in linear order are not uniform: only all {} are",
                engine.size()
            ));
        }
        self.picture.draw(|| Ok(vec![self.panel(&engine, start, count)?]))?;
        if self.dtype == Dtype::Int {
            let denominators = crate::report::join(engine.denominators(), ", ");
            crate::progress::tell(format_args!(
                "note: the denominators are {}",
                crate::report::shorten(denominators)
            ));
        }
        if self.destination.printer.json {
            let rows =
                (0..count).map(|offset| self.json_row(&engine, start + offset, sample.as_ref()));
            return self.destination.printer.list(rows, Value::to_string, Value::clone);
        }
        let precision =
            [Precision::Double, Precision::Single, Precision::Exact][self.dtype as usize];
        self.destination.write(&self.picture, |format, out| match &sample {
            Some(sample) => text::write_samples(&engine, start, count, sample, format, out),
            None => text::write_points(&engine, start, count, precision, format, out),
        })
    }
}
