//! The runner behind `cargo xtask bench`.

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs};

use clap::Parser;
use clap::builder::PossibleValuesParser;
use ec_benches::groups::{GROUPS, Group};
use ec_benches::page::Page;
use ec_benches::row::{Pair, width_of};
use ec_benches::{Bench, Corpus, Result, Row, peers, report, timing};
use ec_simd::Simd;

/// Time ec beside its peers, and mark every missed target
#[derive(Parser)]
#[command(
    bin_name = "cargo xtask bench",
    after_help = "Example:\n  cargo xtask bench --only huffman --filter book1 --quick"
)]
struct Args {
    /// The folder of test data [default: ../shared/corpus, or else generated data]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run only these groups
    #[arg(long, value_name = "GROUP", value_delimiter = ',', value_parser = PossibleValuesParser::new(GROUPS.iter().map(|group| group.name)))]
    only: Vec<String>,
    /// Run only rows whose job or data holds this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// The widest instruction set to use [default: the best that the CPU has]
    #[arg(long, value_name = "WIDTH", value_parser = PossibleValuesParser::new(Simd::available().map(Simd::name)))]
    simd: Option<String>,
    /// Repeat less, and leave out the narrower instruction sets
    #[arg(long)]
    quick: bool,
    /// Rewrite docs/benchmarks.md and its charts
    #[arg(long, conflicts_with_all = ["filter", "quick"])]
    write: bool,
    /// Build the Rust peers first
    #[arg(long, hide = true)]
    build_peers: bool,
    /// Print only ratios, as JSON, for the run that started this one
    #[arg(long, hide = true)]
    ratios: bool,
}

/// A row's job, data and ratios.
type Ratios = (String, String, Pair);

fn main() -> ExitCode {
    let args = Args::parse();
    let done = match &args.simd {
        Some(simd) if simd != Simd::best().name() => run_again(simd),
        _ => run(&args),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// This program under a cap, which holds for a whole process.
fn capped(simd: &str) -> Result<Command> {
    let mut child = Command::new(env::current_exe()?);
    child.env("EC_SIMD", simd);
    Ok(child)
}

fn run_again(simd: &str) -> Result {
    match capped(simd)?
        .args(env::args_os().skip(1))
        .status()?
        .success()
    {
        true => Ok(()),
        false => Err(format!("the run with {simd} failed").into()),
    }
}

fn run(args: &Args) -> Result {
    let corpus = Corpus::find(args.corpus.clone())?;
    let groups = GROUPS
        .iter()
        .filter(|group| args.only.is_empty() || args.only.iter().any(|name| name == group.name));
    if args.ratios {
        return groups
            .into_iter()
            .try_for_each(|group| print_ratios(&measure(group, &corpus, args)?));
    }
    if args.build_peers
        && let Err(error) = peers::build_rust_peers()
    {
        eprintln!("warning: {error}");
    }
    let mut page = args.write.then(Page::open).transpose()?;
    let setup = setup(&corpus);
    println!("{setup}");

    let mut rows = Vec::new();
    for group in groups {
        let mut bench = measure(group, &corpus, args)?;
        if !args.quick && bench.rows().iter().any(|row| row.job.at_each_width) {
            add_capped_ratios(group, &mut bench, args)?;
        }
        println!("## {}\n\n{}", group.title, bench.markdown());
        rows.extend_from_slice(bench.rows());
        if let Some(page) = &mut page {
            page.set_group(group.name, group.title, &bench)?;
            page.save()?;
        }
    }
    print!("## Summary\n\n{}", report::summary(&rows));
    if let Some(page) = page.as_mut().filter(|_| args.only.is_empty()) {
        page.set("setup", "Setup", &setup);
        page.set_summary(&rows)?;
        page.save()?;
    }
    Ok(())
}

fn measure(group: &Group, corpus: &Corpus, args: &Args) -> Result<Bench> {
    let budget = Duration::from_millis(if args.quick || args.ratios { 20 } else { 60 });
    let mut bench = Bench::new(corpus.clone(), args.filter.clone(), budget);
    bench.is_repeat = args.ratios;
    (group.run)(&mut bench).map_err(|error| format!("{}: {error}", group.name))?;
    Ok(bench)
}

fn print_ratios(bench: &Bench) -> Result {
    let ratios = |row: &Row| (row.job.name.into(), row.data.clone(), row.ratios());
    let all: Vec<Ratios> = bench.rows().iter().map(ratios).collect();
    Ok(serde_json::to_writer(std::io::stdout(), &all)?)
}

/// Runs the group again under each lower cap.
fn add_capped_ratios(group: &Group, bench: &mut Bench, args: &Args) -> Result {
    for simd in Simd::available().filter(|&simd| simd != Simd::best()) {
        let cap = simd.name();
        let mut child = capped(cap)?;
        child.args(["--ratios", "--only", group.name]);
        child.args(
            args.filter
                .iter()
                .map(|filter| format!("--filter={filter}")),
        );
        if let Some(corpus) = &args.corpus {
            child.arg("--corpus").arg(corpus);
        }
        let output = child.stderr(Stdio::inherit()).output()?;
        if !output.status.success() {
            return Err(format!("{} failed with EC_SIMD={cap}", group.name).into());
        }
        for (job, data, ratios) in serde_json::from_slice::<Vec<Ratios>>(&output.stdout)? {
            if let Some(row) = bench
                .rows_mut()
                .iter_mut()
                .find(|row| row.job.name == job && row.data == data)
            {
                row.capped[width_of(simd)] = ratios;
            }
        }
    }
    Ok(())
}

fn setup(corpus: &Corpus) -> String {
    let (command, data) = match corpus.is_present() {
        true => ("cargo xtask bench --corpus DIR", "the public corpus"),
        false => (
            "cargo xtask bench",
            "**generated**, because there is no corpus; name one with `--corpus DIR`",
        ),
    };
    let cpu_info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpu_info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let compiler = Command::new("rustc")
        .arg("--version")
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    format!(
        "- Command: `{command}`\n- Data: {data}\n- Hardware: {}, measured at {:.2} GHz, with `{}`\n- Compiler: {}\n",
        model.map_or(env::consts::ARCH, |(_, model)| model.trim()),
        timing::cycles_per_second() / 1e9,
        Simd::best().name(),
        String::from_utf8_lossy(&compiler).trim(),
    )
}
