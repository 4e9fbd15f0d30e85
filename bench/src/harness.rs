//! Times two jobs in turn, and prints their ratio beside its target.

use std::time::{Duration, Instant};

use bytemuck::Pod;

#[derive(Clone, Copy)]
pub enum Target {
    /// Our time over the peer's.
    AtMost(f64),
    /// The peer's time over ours.
    AtLeast(f64),
}

pub struct Bench {
    filters: Vec<String>,
    /// The least time spent on a row.
    patience: Duration,
    pub level: &'static str,
}

fn time(job: &mut dyn FnMut(), calls: u32) -> f64 {
    let start = Instant::now();
    (0..calls).for_each(|_| job());
    start.elapsed().as_secs_f64() / f64::from(calls)
}

/// Whatever else the machine does only adds time, so the best turn is the truest.
fn best(times: impl IntoIterator<Item = f64>) -> f64 {
    times.into_iter().fold(f64::INFINITY, f64::min)
}

fn duration(seconds: f64) -> String {
    format!("{:.1?}", Duration::from_secs_f64(seconds))
}

impl Bench {
    pub fn new(mut filters: Vec<String>, level: &'static str) -> Self {
        let quick = filters.extract_if(.., |filter| filter == "--quick").count() > 0;
        Self { filters, patience: Duration::from_millis(if quick { 150 } else { 1500 }), level }
    }

    pub fn wants(&self, work: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| work.contains(filter))
    }

    /// `job` runs our code when given true and the peer's when given false, so that both can use
    /// the same buffers. Turns alternate, so that a slow moment of the machine hits both alike.
    pub fn compare(&self, work: &str, peer: &str, target: Target, mut job: impl FnMut(bool)) {
        if !self.wants(work) {
            return;
        }
        let calls = [true, false].map(|ours| {
            job(ours);
            (0.0005 / time(&mut || job(ours), 1)).ceil() as u32
        });
        let start = Instant::now();
        let turns = (0..).take_while(|&turn| turn < 7 || start.elapsed() < self.patience);
        let turns =
            turns.map(|_| (time(&mut || job(true), calls[0]), time(&mut || job(false), calls[1])));
        let (ours, theirs): (Vec<_>, Vec<_>) = turns.unzip();
        let (ours, theirs) = (best(ours), best(theirs));
        let ratio = ours / theirs;
        let most = match target {
            Target::AtMost(most) => most,
            Target::AtLeast(least) => 1.0 / least,
        };
        let (figure, goal) = (format!("{ratio:.2}x the time"), format!("at most {most:.2}x"));
        let met = ratio <= most;
        let (ours, theirs, verdict) =
            (duration(ours), duration(theirs), if met { "" } else { ": **missed**" });
        println!("| {work} | {ours} | {peer} {theirs} | {figure} | {goal}{verdict} |");
    }

    /// For work that has no peer.
    pub fn alone(&self, work: &str, mut job: impl FnMut()) {
        if self.wants(work) {
            println!("| {work} | {} | | | |", duration(best((0..3).map(|_| time(&mut job, 1)))));
        }
    }
}

/// Three operands of one length, each on a cache line boundary: the best case for the XOR loop.
pub struct Buffers {
    memory: Vec<u8>,
    bytes: usize,
}

impl Buffers {
    pub fn new(bytes: usize) -> Self {
        Self { memory: vec![1; 3 * (bytes + 4096)], bytes }
    }

    pub fn split<T: Pod>(&mut self) -> [&mut [T]; 3] {
        let skip = self.memory.as_ptr().addr().wrapping_neg() % 64;
        let mut parts = self.memory[skip..].chunks_mut(self.bytes.next_multiple_of(64) + 1024);
        [(); 3].map(|()| {
            bytemuck::cast_slice_mut(&mut parts.next().expect("there are three")[..self.bytes])
        })
    }
}

/// Reproducible noise, by xorshift.
pub fn noise() -> impl FnMut() -> u64 {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state
    }
}
