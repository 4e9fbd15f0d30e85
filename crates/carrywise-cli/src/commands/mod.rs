//! A file for each command.

mod add;
mod completions;
mod convert;
mod count;
mod diffusion;
mod explain;
mod header;
mod identify;
mod list;
mod mask;
mod points;
mod recover;
mod sample;
mod sbox;
mod scale;
mod search_lattice;
mod table;
mod trail;
mod transform;
mod uniformity;

#[derive(clap::Subcommand)]
pub enum Command {
    Add(add::Add),
    Sub(add::Sub),
    Neg(scale::Neg),
    Scale(scale::Scale),
    Blockwise(add::Blockwise),
    Convert(convert::Convert),
    Header(header::Header),
    Explain(explain::Explain),
    Table(table::Table),
    Count(count::Count),
    List(list::List),
    Sample(sample::Sample),
    Identify(identify::Identify),
    Recover(recover::Recover),
    Transform(transform::Transform),
    Convolve(transform::Convolve),
    Points(points::Points),
    Uniformity(uniformity::Uniformity),
    SearchLattice(search_lattice::SearchLattice),
    Sbox(sbox::Sbox),
    Diffusion(diffusion::Diffusion),
    Trail(trail::Trail),
    Keygen(mask::Keygen),
    Mask(mask::Mask),
    Unmask(mask::Unmask),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Add(command) => command.run(),
            Self::Sub(command) => command.run(),
            Self::Neg(command) => command.run(),
            Self::Scale(command) => command.run(),
            Self::Blockwise(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Header(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Table(command) => command.run(),
            Self::Count(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Sample(command) => command.run(),
            Self::Identify(command) => command.run(),
            Self::Recover(command) => command.run(),
            Self::Transform(command) => command.run(),
            Self::Convolve(command) => command.run(),
            Self::Points(command) => command.run(),
            Self::Uniformity(command) => command.run(),
            Self::SearchLattice(command) => command.run(),
            Self::Sbox(command) => command.run(),
            Self::Diffusion(command) => command.run(),
            Self::Trail(command) => command.run(),
            Self::Keygen(command) => command.run(),
            Self::Mask(command) => command.run(),
            Self::Unmask(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
