"""The commands and their flags. Each imports what it needs as it runs, which keeps `--help` quick."""

import atexit
import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from scenmat.cli.terminal import plain_errors, say
from scenmat.core.errors import InputError, problems_of
from scenmat.core.version import __version__

if TYPE_CHECKING:
    from scenmat.study.study import Study

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Case = Annotated[Path, Argument(metavar="CASE", help="A case file, such as `scenmat init` writes.")]
Scenarios = Annotated[str | None, Option(metavar="N", help="How many scenarios, in place of the case's.")]
Seed = Annotated[str | None, Option(metavar="N", help="The seed, in place of the case's.")]
Output = Annotated[Format, Option("--format", case_sensitive=False, help="How to print the figures.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the dask cluster at this address.")]
RiskAversion = Annotated[float | None, Option(metavar="X", help="For the certainty equivalent of income.")]


def main() -> None:
    # Most objects here are imported modules, which the collector would search many times and again at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with plain_errors():
        app(prog_name="scenmat")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"scenmat {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Compare retirement income plans on the same scenarios. Start with `scenmat init`."""


@app.command()
def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help="Where to write it.")] = Path("case.toml"),
) -> None:
    """Write a commented example case."""
    example = Path(__file__).with_name("example.toml").read_bytes()
    try:
        with file.open("xb") as case:
            case.write(example)
    except FileExistsError:
        raise InputError(
            f"{file} exists, and is left as it is. Give another name: scenmat init FILE"
        ) from None
    say(f"Wrote {file}. Edit it, then run it with `scenmat run`.")


@app.command()
def run(
    case: Case,
    scenarios: Scenarios = None,
    seed: Seed = None,
    output: Output = Format.TABLE,
    risk_aversion: RiskAversion = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write a report, as HTML.")] = None,
    save: Annotated[Path | None, Option(metavar="DIR", help="Also save the result, as Parquet.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Let --save replace a saved result.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Compare the plans in a case."""
    study = _read(case, scenarios, seed)
    if report is not None:
        _check_page(report)

    import scenmat as sm
    from scenmat.cli.comparison import print_comparison
    from scenmat.cli.computing import computing

    with computing(scheduler) as stage:
        stage("Valuing")
        values = study.value() if study.has_values else {}
        result = study.run().merge(values)
        if save is not None:
            stage("Saving")
            sm.save(result, save, overwrite=overwrite)
        stage("Comparing")
        summary = sm.summarize(result, risk_aversion=risk_aversion)
        if report is not None:
            stage("Writing the report")
            sm.write_report(study.run(by_source=True).merge(values), report)
    print_comparison(study, result, summary, output)
    for written in filter(None, (save, report)):
        say(f"Wrote {written}.", to_stderr=True)


@app.command()
def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result saved by `scenmat run --save`.")],
    page: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default DIR.html.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Write the report of a saved result."""
    import scenmat as sm
    from scenmat.cli.computing import computing

    result = sm.load(folder)
    page = page or Path(f"{folder.resolve()}.html")
    _check_page(page)
    with computing(scheduler) as stage:
        stage("Writing the report")
        sm.write_report(result, page)
    say(f"Wrote {page}.")


@app.command()
def sweep(
    case: Case,
    grid: Annotated[
        list[str], Argument(metavar="PARAMETER=VALUES...", help="Values as a list, or as FROM:TO:STEP.")
    ],
    scenarios: Scenarios = None,
    seed: Seed = None,
    output: Output = Format.TABLE,
    risk_aversion: RiskAversion = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare the plans over a grid of parameters.

    \b
    scenmat sweep case.toml rate=3%,4%,5% portfolio.market=0:1:0.25
    """
    from scenmat.cli.computing import computing
    from scenmat.cli.searches import print_sweep, run_sweep

    study = _read(case, scenarios, seed)
    with computing(scheduler) as stage:
        stage("Sweeping")
        table = run_sweep(study, grid, risk_aversion)
    print_sweep(study, table, output)


@app.command(context_settings={"ignore_unknown_options": True})  # An end of the range may be negative.
def solve(
    case: Case,
    parameter: Annotated[str, Argument(metavar="PARAMETER", help="Such as rate, or fixed_annuity.share.")],
    between: Annotated[tuple[str, str], Argument(metavar="FROM TO", help="The range to search.")],
    measure: Annotated[str, Option(metavar="NAME", help="Such as ruin, income_p5 or mean_bequest.")] = "ruin",
    at_most: Annotated[str | None, Option(metavar="X", help="Keep the measure at or below this.")] = None,
    at_least: Annotated[str | None, Option(metavar="X", help="Keep the measure at or above this.")] = None,
    maximize: Annotated[bool, Option("--maximize", help="Make the measure highest.")] = False,
    minimize: Annotated[bool, Option("--minimize", help="Make the measure lowest.")] = False,
    plan: Annotated[str | None, Option(metavar="NAME", help="The plan, if several could be meant.")] = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    output: Output = Format.TABLE,
    risk_aversion: RiskAversion = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the value of a parameter that meets a goal.

    \b
    scenmat solve case.toml rate 2% 8% --plan "4% rule" --measure ruin --at-most 5%
    """
    import scenmat as sm
    from scenmat.cli.computing import computing
    from scenmat.cli.searches import print_solution

    study = _read(case, scenarios, seed)
    with computing(scheduler) as stage:
        stage("Solving")
        solution = sm.solve(
            study,
            parameter,
            between,
            measure=measure,
            at_most=at_most,
            at_least=at_least,
            maximize=maximize,
            minimize=minimize,
            plan=plan,
            risk_aversion=risk_aversion,
        )
    print_solution(solution, output)


@app.command()
def strategies(
    kind: Annotated[str | None, Argument(metavar="[KIND]", help="One to describe.")] = None,
) -> None:
    """List the kinds of strategy, or one's parameters."""
    from scenmat.cli.catalogue import print_strategies, print_strategy

    print_strategies() if kind is None else print_strategy(kind)


@app.command()
def tables() -> None:
    """List the built-in mortality tables."""
    from scenmat.cli.catalogue import print_tables

    print_tables()


def _read(case: Path, scenarios: str | None, seed: str | None) -> "Study":
    from scenmat.study.study import Study

    changes = {name: value for name, value in (("scenarios", scenarios), ("seed", seed)) if value is not None}
    if not case.is_file() and not case.is_fifo():
        raise InputError(f"there is no case file {case}. Check the path, or write one with `scenmat init`.")
    try:
        return Study.from_file(case, **changes)
    except ValueError as error:
        raise InputError(f"in {case}, {InputError.listing(problems_of(error))}") from None


def _check_page(page: Path) -> None:
    """Refuse before the work starts, and never write a page over a case or a data file."""
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is a web page. Name it {page.stem or 'plan'}.html.")
    if not page.parent.is_dir():
        raise InputError(f"there is no folder {page.parent} for the report. Make it, or choose another.")
