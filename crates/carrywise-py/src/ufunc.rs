//! An operation as a ufunc. NumPy broadcasts, casts and reduces, and calls these loops on strided
//! runs of elements.

use std::ffi::CString;
use std::sync::Arc;

use carrywise::{Adder, Layout, Op, Operand, Twisted};
use numpy::prelude::*;
use numpy::{PyArrayDescr, dtype};
use pyo3::prelude::*;

use crate::arrays::by_size;
use crate::plans::{Element, Plans};
use crate::raw::{self, Arguments, Body, Strided, overlap};

/// Bytes that are gathered at a time.
const TILE_BYTES: usize = 4 << 10;
/// Up to this many elements, the mask formula on one word at a time beats a call of a kernel.
const FEW: usize = 12;

/// The work of one call of the library, in the units of [`raw::may_work`].
const CALL: usize = 1 << 12;

const X: usize = 0;
const Y: usize = 1;

/// Why a loop stopped. The element at fault is then looked for.
struct Refused;

impl From<carrywise::Error> for Refused {
    fn from(_: carrywise::Error) -> Self {
        Self
    }
}

type Done = Result<(), Refused>;

/// How the output depends on earlier results.
#[derive(Clone, Copy)]
enum Flow {
    /// No element is read after it was written.
    Independent,
    /// `out = op(out, y[i])`, as in `reduce`.
    Fold,
    /// `out[i] = op(out[i - 1], y[i])`, as in `accumulate`.
    Running,
    /// Anything else, which goes one element at a time.
    Tangled,
}

/// Whether no element of `input` is read after the output has been written there.
fn is_independent(input: Strided<'_>, out: Strided<'_>, size: usize) -> bool {
    let distance = input.address().wrapping_sub(out.address()) as isize;
    let is_ahead = distance * out.stride.signum() >= 0;
    // As the channels of an image are.
    let is_interleaved = || {
        let gap = distance.rem_euclid(out.stride) as usize;
        gap >= size && gap + size <= out.stride.unsigned_abs()
    };
    !overlap(&input.span(), &out.span())
        || input.stride == out.stride && out.stride != 0 && (is_ahead || is_interleaved())
}

fn flow([x, y]: [Strided<'_>; 2], out: Strided<'_>, size: usize) -> Flow {
    let follows_x =
        x.stride == out.stride && x.address().wrapping_add_signed(x.stride) == out.address();
    match out.stride {
        _ if !is_independent(y, out, size) => Flow::Tangled,
        0 if x == out => Flow::Fold,
        0 => Flow::Tangled,
        _ if is_independent(x, out, size) => Flow::Independent,
        _ if follows_x => Flow::Running,
        _ => Flow::Tangled,
    }
}

struct Loop {
    plans: Arc<Plans>,
    layout: Layout,
    op: Op,
    /// For `neg`: x is 0, and the input is y.
    is_unary: bool,
    signed: [bool; 2],
    /// Whether a negative number would pass for a vector.
    uses_top_bit: bool,
    has_mask_formula: bool,
    /// Whether the library may regroup a fold, and so run it in bulk.
    regroups: bool,
}

impl Loop {
    fn run<T: Element>(&self, mut arguments: Arguments<'_>) -> Result<(), String> {
        // NumPy's `at` calls the loop for each element, so this case comes before all planning.
        if self.has_mask_formula && arguments.len() <= FEW {
            let done =
                if raw::may_work(CALL) { self.by_formula::<T>(&mut arguments) } else { Ok(()) };
            return done.map_err(|Refused| self.fault::<T>(&arguments));
        }
        self.in_pieces::<T>(&mut arguments)
    }

    /// Cuts the run by its cost, so that Ctrl-C is answered between the pieces.
    #[inline(never)]
    fn in_pieces<T: Element>(&self, arguments: &mut Arguments<'_>) -> Result<(), String> {
        let adder = self.plans.adder::<T>(self.layout).map_err(|error| error.to_string())?;
        let ((inputs, out), len) = (arguments.places(), arguments.len());
        let flow = match flow(inputs, out, size_of::<T>()) {
            Flow::Fold | Flow::Running if self.is_unary || len == 1 => Flow::Tangled,
            flow => flow,
        };
        let cost = match flow {
            Flow::Independent => self.plans.cost,
            Flow::Fold | Flow::Running if self.regroups => self.plans.cost,
            _ => CALL,
        };
        let step = raw::WORK_BETWEEN_CLOCKS / cost;
        for start in (0..len).step_by(step) {
            let piece = &mut arguments.part(start..len.min(start + step));
            if !raw::may_work(CALL + piece.len() * cost) {
                break;
            }
            let done = self.check_signs::<T>(piece).and_then(|()| match flow {
                Flow::Independent => self.map(adder, piece),
                Flow::Fold => self.fold(adder, piece),
                Flow::Running => self.accumulate(adder, piece),
                Flow::Tangled if self.has_mask_formula => self.by_formula::<T>(piece),
                Flow::Tangled => self.one_by_one(adder, piece),
            });
            done.map_err(|Refused| self.fault::<T>(piece))?;
        }
        Ok(())
    }

    fn is_negative<T: Element>(&self, input: usize, value: T) -> bool {
        self.signed[input] && Into::<u64>::into(value) >> (8 * size_of::<T>() - 1) != 0
    }

    fn check_signs<T: Element>(&self, arguments: &Arguments<'_>) -> Done {
        let any_negative = |input| {
            self.signed[input]
                && arguments.read::<T>(input).any(|value| self.is_negative(input, value))
        };
        if self.uses_top_bit && (any_negative(X) || any_negative(Y)) {
            Err(Refused)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn fault<T: Element>(&self, arguments: &Arguments<'_>) -> String {
        let complaint = |input: usize, name: &str, value: T| {
            if self.is_negative(input, value) {
                let value = i128::from(Into::<u64>::into(value)) - (1 << (8 * size_of::<T>()));
                return Some(format!("{name}: value {value} is negative"));
            }
            // NumPy does not say where in the array a run lies.
            let error =
                self.plans.adder(self.layout).and_then(|adder| adder.check(&[value])).err()?;
            Some(error.within(name).without_place().to_string())
        };
        // In a running sum each x but the first is a result, which may not have been written.
        let (inputs, out) = arguments.places();
        let is_running = matches!(flow(inputs, out, size_of::<T>()), Flow::Running);
        let pairs = arguments.read(X).zip(arguments.read(Y)).enumerate();
        let mut faults = pairs.map(|(i, (x, y))| {
            complaint(X, "x", x).filter(|_| i == 0 || !is_running).or_else(|| complaint(Y, "y", y))
        });
        let fault = faults.find_map(|fault| fault);
        fault.unwrap_or_else(|| "an operand was changed while it was being added".into())
    }

    #[inline]
    fn by_formula<T: Element>(&self, arguments: &mut Arguments<'_>) -> Done {
        for i in 0..arguments.len() {
            let mut one = arguments.part(i..i + 1);
            let [x, y] = self.firsts::<T>(&one);
            if self.uses_top_bit && (self.is_negative(X, x) || self.is_negative(Y, y)) {
                return Err(Refused);
            }
            let word = self.plans.operation.apply::<u64>(self.op, x.into(), y.into())?;
            one.write(&[T::try_from(word).map_err(|_| Refused)?]);
        }
        Ok(())
    }

    fn one_by_one<T: Element>(
        &self,
        adder: &Adder<T, Twisted>,
        arguments: &mut Arguments<'_>,
    ) -> Done {
        for i in 0..arguments.len() {
            let mut one = arguments.part(i..i + 1);
            let [x, y] = self.firsts::<T>(&one);
            let mut result = [x];
            adder.apply(self.op, Operand::Output, Operand::Slice(&[y]), &mut result)?;
            one.write(&result);
        }
        Ok(())
    }

    #[inline]
    fn firsts<T: Element>(&self, arguments: &Arguments<'_>) -> [T; 2] {
        let [x, y] = [X, Y].map(|input| arguments.read(input).next().unwrap_or_default());
        [if self.is_unary { T::default() } else { x }, y]
    }

    fn map<T: Element>(&self, adder: &Adder<T, Twisted>, arguments: &mut Arguments<'_>) -> Done {
        let ((inputs, out), firsts) = (arguments.places(), self.firsts::<T>(arguments));
        let is_dense = |place: Strided<'_>| place.stride == size_of::<T>() as isize;
        let constant = [self.is_unary || inputs[X].stride == 0, inputs[Y].stride == 0];
        let is_shifted = |place: Strided<'_>| place != out && overlap(&place.span(), &out.span());
        let gathered = [X, Y].map(|input| {
            !constant[input] && (!is_dense(inputs[input]) || is_shifted(inputs[input]))
        });
        let len = arguments.len();
        let step =
            if gathered == [false; 2] && is_dense(out) { len } else { TILE_BYTES / size_of::<T>() };
        let (mut tiles, mut results) = ([Vec::new(), Vec::new()], Vec::new());
        for start in (0..len).step_by(step) {
            let mut part = arguments.part(start..len.min(start + step));
            for input in [X, Y].into_iter().filter(|&input| gathered[input]) {
                tiles[input].clear();
                part.gather(input, &mut tiles[input]);
            }
            let count = part.len();
            let (slices, dense_out) = part.slices();
            let [x, y] = [X, Y].map(|input| match slices[input] {
                _ if constant[input] => Operand::Constant(&firsts[input..=input]),
                _ if gathered[input] => Operand::Slice(&tiles[input]),
                Some(slice) => Operand::Slice(slice),
                None => Operand::Output,
            });
            if let Some(out) = dense_out {
                adder.apply(self.op, x, y, out)?;
            } else {
                results.resize(count, T::default());
                adder.apply(self.op, x, y, &mut results)?;
                part.write(&results);
            }
        }
        Ok(())
    }

    fn fold<T: Element>(&self, adder: &Adder<T, Twisted>, arguments: &mut Arguments<'_>) -> Done {
        let (mut total, len) = ([self.firsts::<T>(arguments)[X]], arguments.len());
        if let Some(y) = arguments.slices().0[Y] {
            adder.fold(self.op, &mut total, y)?;
        } else {
            let (step, mut tile) = (TILE_BYTES / size_of::<T>(), Vec::new());
            for start in (0..len).step_by(step) {
                tile.clear();
                arguments.part(start..len.min(start + step)).gather(Y, &mut tile);
                adder.fold(self.op, &mut total, &tile)?;
            }
        }
        arguments.write(&total);
        Ok(())
    }

    fn accumulate<T: Element>(
        &self,
        adder: &Adder<T, Twisted>,
        arguments: &mut Arguments<'_>,
    ) -> Done {
        // A tile starts with the last result, which makes its length a power of 2.
        let (len, step) = (arguments.len(), 2 * TILE_BYTES / size_of::<T>() - 1);
        let mut tile = Vec::with_capacity(step.min(len) + 1);
        for start in (0..len).step_by(step) {
            let mut part = arguments.part(start..len.min(start + step));
            tile.clear();
            tile.push(self.firsts::<T>(&part)[X]);
            part.gather(Y, &mut tile);
            adder.accumulate(self.op, &mut tile)?;
            part.write(&tile[1..]);
        }
        Ok(())
    }
}

/// The dtypes of the inputs and the output of each loop. NumPy takes the first that the inputs can
/// be cast to without loss.
fn signatures<'py>(
    py: Python<'py>,
    plans: &Plans,
    layout: Layout,
) -> Vec<[Bound<'py, PyArrayDescr>; 3]> {
    let (signed, unsigned) = (dtype::<i64>(py), dtype::<u64>(py));
    let narrow = [
        dtype::<u8>(py),
        dtype::<i8>(py),
        dtype::<u16>(py),
        dtype::<i16>(py),
        dtype::<u32>(py),
        dtype::<i32>(py),
    ];
    let holds =
        |dtype: &Bound<'py, PyArrayDescr>| plans.holds(layout, dtype.kind(), dtype.itemsize());
    let alike =
        narrow.iter().chain([&unsigned]).filter(|dtype| holds(dtype)).map(|dtype| [dtype; 3]);
    let wide = [
        [&signed, &signed, if holds(&signed) { &signed } else { &unsigned }],
        [&unsigned, &signed, &unsigned],
        [&signed, &unsigned, &unsigned],
    ];
    alike.chain(wide).map(|dtypes| dtypes.map(Clone::clone)).collect()
}

/// `op` is `None` for `neg`. An element must fit 64 bits.
pub fn make<'py>(
    py: Python<'py>,
    (plans, layout): (&Arc<Plans>, Layout),
    op: Option<Op>,
    texts: [CString; 2],
) -> PyResult<Bound<'py, PyAny>> {
    const IDENTITY_ZERO: i32 = 0;
    const IN_ORDER: i32 = -1;
    const IN_ANY_ORDER: i32 = -2;
    let (operation, is_unary) = (&plans.operation, op.is_none());
    let identity = match op {
        Some(Op::Add | Op::SaturatingAdd | Op::Maximum) if operation.is_group() => IDENTITY_ZERO,
        Some(Op::Minimum) => IN_ANY_ORDER,
        _ => IN_ORDER,
    };
    let signatures = signatures(py, plans, layout).into_iter();
    let loops = signatures.filter(|[x, y, _]| !is_unary || x.is_equiv_to(y)).map(|dtypes| {
        let size = dtypes[0].itemsize();
        let body = Loop {
            plans: plans.clone(),
            layout,
            op: op.unwrap_or(Op::Sub),
            is_unary,
            signed: [X, Y].map(|input| dtypes[input].kind() == b'i'),
            uses_top_bit: !plans.holds(layout, b'i', size),
            has_mask_formula: plans.has_mask_formula,
            regroups: identity != IN_ORDER,
        };
        let body: Body = by_size!(size, T => Box::new(move |arguments| body.run::<T>(arguments)));
        (dtypes[usize::from(is_unary)..].to_vec(), body)
    });
    raw::ufunc(py, texts, identity, loops.collect())
}
