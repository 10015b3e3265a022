//! The runner behind `cargo xtask bench`.

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;
use std::{env, fs};

use clap::Parser;
use clap::builder::PossibleValuesParser;
use ec_benches::groups::{GROUPS, Group};
use ec_benches::row::width_of;
use ec_benches::{Bench, Corpus, Result, page, peers, report, results, timing};
use ec_simd::Simd;
use serde_json::Value;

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
    /// Print every measurement as a JSON object on a line, instead of tables
    #[arg(long)]
    json: bool,
    /// Rewrite the tables and charts of docs/benchmarks.md and the README
    #[arg(long, conflicts_with_all = ["filter", "quick"])]
    write: bool,
    /// Build the Rust peers first
    #[arg(long, hide = true)]
    build_peers: bool,
    /// This is a repeat at a narrower width, for the run that started it
    #[arg(long, hide = true)]
    repeat: bool,
}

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
    if args.build_peers
        && let Err(error) = peers::build_rust_peers()
    {
        eprintln!("warning: {error}");
    }
    let setup = setup(&corpus);
    if !args.json {
        println!("{setup}");
    }
    let mut rows = Vec::new();
    for group in groups {
        let mut bench = measure(group, &corpus, args)?;
        let mut found = results::of(group.name, &bench);
        if !args.quick && !args.repeat && bench.rows().iter().any(|row| row.job.at_each_width) {
            found.extend(repeat_narrower(group, &mut bench, args)?);
        }
        match args.json {
            true => print!("{}", results::to_lines(&found)),
            false => println!("## {}\n\n{}", group.title, bench.markdown()),
        }
        rows.extend_from_slice(bench.rows());
        if args.write {
            results::save(group.name, &found)?;
            bench
                .charts()
                .iter()
                .try_for_each(|(name, svg)| page::save_chart(name, svg))?;
        }
    }
    if !args.json {
        print!("## Summary\n\n{}", report::summary(&rows));
    }
    if args.write {
        page::write(&setup)
    } else {
        Ok(())
    }
}

fn measure(group: &Group, corpus: &Corpus, args: &Args) -> Result<Bench> {
    let budget = Duration::from_millis(if args.quick || args.repeat { 20 } else { 60 });
    let mut bench = Bench::new(corpus.clone(), args.filter.clone(), budget);
    bench.is_repeat = args.repeat;
    (group.run)(&mut bench).map_err(|error| format!("{}: {error}", group.name))?;
    Ok(bench)
}

/// Runs the group again under each lower cap, and returns those results.
fn repeat_narrower(group: &Group, bench: &mut Bench, args: &Args) -> Result<Vec<Value>> {
    let mut found = Vec::new();
    for simd in Simd::available().filter(|&simd| simd != Simd::best()) {
        let cap = simd.name();
        let mut child = capped(cap)?;
        child.args(["--repeat", "--json", "--only", group.name]);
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
        for result in results::parse(&output.stdout)? {
            let mut rows = bench.rows_mut().iter_mut();
            if let Some(row) =
                rows.find(|row| result["job"] == row.job.name && result["data"] == row.data)
            {
                row.capped[width_of(simd)] = results::ratios(&result);
            }
            found.push(result);
        }
    }
    Ok(found)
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
