"""Draw the manual's pictures into docs/images.

    python tools/make_pictures.py [NAME ...]

It needs the `test` extra and Chromium, but no third-party data. All of them take about a minute.
"""

import argparse
import datetime as dt
import io
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.ticker import FuncFormatter, NullLocator
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import nrp_toolkit as nrp
from nrp_solvers.pricing.graph_builder import GraphBuilder
from nrp_solvers.pricing.params import PricingParams
from nrp_toolkit.bench.results.plot import tick

ROOT = Path(__file__).resolve().parents[1]
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
BLUE, RED, GREEN, PINK, GREY = "#0072B2", "#D55E00", "#009E73", "#B8558F", "#555555"


def save(name: str, picture: Figure | bytes) -> None:
    """Store a figure or a screenshot with a palette, which makes the file a third of the size."""
    if isinstance(picture, Figure):
        picture.savefig(buffer := io.BytesIO(), format="png", dpi=130)
        picture = buffer.getvalue()
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    path = ROOT / "docs" / "images" / f"{name}.png"
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


@contextmanager
def browser_page(scale: float) -> Iterator[Page]:
    """Open an empty page in Chromium."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("there is no chromium on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-gpu", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield browser.new_page(viewport={"width": 1100, "height": 1400}, device_scale_factor=scale)


def report() -> None:
    """The top of the report that `nrp solve ward --report` writes."""
    result = nrp.solve("ward")
    if result.status is not nrp.Status.OPTIMAL:
        sys.exit(f"the run ended without a proof: {result}")
    with tempfile.TemporaryDirectory() as folder, browser_page(1.25) as page:
        nrp.write_report(result, file := Path(folder) / "report.html")
        page.goto(file.as_uri())
        key = page.locator(".key").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1100, "height": key["y"] + key["height"]}
        save("report", page.screenshot(clip=clip))


def campaign() -> None:
    """The three plots of a small campaign."""
    generated = ["S2-P2-C1", "S3-P2-C6", "S4-P4-C2", "S5-P3-C4", "S6-P4-C5"]
    instances = ["ward", *(f"nurse-{name}" for name in generated)]
    annealing = f"{ROOT / 'examples' / 'annealing.py'}:solve"
    solvers = {"chair-bp": "chair-bp", "chair": "chair", "annealing": annealing}
    plots = {"gaps": "gap", "profile": "performance-profile", "convergence": "time-to-target"}
    with tempfile.TemporaryDirectory() as folder:
        print(nrp.benchmark(instances, solvers, seeds=3, time_limit=1.5, jobs=2, output=folder))
        with browser_page(1.3) as page:
            for name, plot in plots.items():
                page.set_content((Path(folder) / f"{plot}.svg").read_text(encoding="utf-8"))
                save(name, page.locator("svg").screenshot())


def thesis() -> None:
    """The table of the thesis's ten instances in docs/results.md."""
    text = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    table = re.search(r"(?:^\|.*\n)+", text.split("## The thesis's ten instances")[1], re.MULTILINE)
    head, _, *lines = [[c.strip() for c in line.split("|")] for line in table[0].splitlines()]
    rows = [dict(zip(head, line, strict=True)) for line in lines]
    styles = {"chair-bp": (BLUE, "o"), "chair": (RED, "s"), "cpsat": (GREEN, "^")}
    styles |= {"highs": (PINK, "D"), "Thesis": ("black", "v")}

    figure = Figure(figsize=(8.4, 5.2), layout="constrained")
    gaps, times = figure.subplots(1, 2, sharey=True)
    for y, row in enumerate(rows):
        for place, (solver, (colour, marker)) in enumerate(styles.items()):
            penalty, seconds = map(float, re.match(r"(\S+) in (\S+) s", row[solver]).groups())
            gap = penalty - float(row["Optimum"].rstrip("†"))
            style = {"color": colour, "marker": marker, "mfc": "white" if gap else colour, "ms": 5}
            gaps.plot(gap, y + 0.17 * (place - 2), **style)
            times.plot(max(seconds, 0.01), y + 0.17 * (place - 2), **style)
    gaps.set_xscale("symlog", linthresh=1, linscale=0.5)
    gaps.set(xlabel="Penalty above the optimum", ylim=(len(rows) - 0.5, -0.5), xlim=(-0.5, None))
    gaps.set_yticks(range(len(rows)), [row["Instance"] for row in rows])
    times.set(xscale="log", xlabel="Seconds (the thesis had an older machine)")
    for axes in (gaps, times):
        axes.xaxis.set_major_formatter(FuncFormatter(tick))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color="0.88")
        for y in range(0, len(rows), 2):
            axes.axhspan(y - 0.5, y + 0.5, color="0.95", zorder=0)
    keys = [Line2D([], [], color=c, marker=m, ls="", label=s) for s, (c, m) in styles.items()]
    keys.append(Line2D([], [], color=GREY, marker="o", mfc="w", ls="", label="missed the optimum"))
    figure.legend(handles=keys, loc="outside upper center", ncols=6, handletextpad=0)
    save("thesis", figure)


def tour_graph() -> None:
    """The graph that pricing builds for one week, where a run of work lasts 2 or 3 days."""
    ward = {
        "start": dt.date(2027, 3, 1),
        "weeks": 1,
        "shifts": {"D": {"time": "07:00-15:00"}},
        "staff": {"Ana": {}},
        "rules": [{"rule": "consecutive-days", "min": 2, "max": 3}],
    }
    problem = nrp.translate(nrp.ward(ward))
    graph = GraphBuilder(problem, PricingParams(), lambda: False).build(1).graphs
    arcs = [
        (int(tail), int(head), *divmod(int(cell), problem.num_values))
        for tail, head, cell in zip(graph.tails, graph.heads, graph.cells, strict=True)
    ]
    # A node stands at its day, and at the height of the shortest run of work that leads to it.
    places = {0: (0, 0)}
    for tail, head, day, works in arcs:
        place = day + 1, places[tail][1] + 1 if works else 0
        places[head] = min(place, places.get(head, place))
    tour, node = (0, 1, 1, 1, 0, 0, 1), 0

    figure = Figure(figsize=(8, 3.5), layout="constrained")
    axes = figure.add_subplot(xlim=(-0.4, 7.4), ylim=(-0.6, 3.3))
    for tail, head, day, works in arcs:
        bold = tail == node and works == tour[day]
        node = head if bold else node
        arrow = {"color": BLUE if works else RED, "lw": 3.2 if bold else 1, "arrowstyle": "-|>"}
        arrow |= {"shrinkA": 6, "shrinkB": 6, "alpha": 1 if bold else 0.7}
        arrow["ls"] = "-" if works else (0, (2, 1) if bold else (4, 3))
        if sum(other[:2] == (tail, head) for other in arcs) > 1:
            arrow["connectionstyle"] = f"arc3,rad={-0.25 if works else 0.25}"
        axes.annotate("", places[head], places[tail], arrowprops=arrow)
    if node != graph.sinks[0]:
        sys.exit("the bold tour is not in the graph")
    axes.plot(*zip(*places.values(), strict=True), "o", ms=10, mfc="white", color="black")
    for node_at, name in ((0, "source"), (7, "sink")):
        axes.text(node_at, -0.45, name, ha="center")
    labels = [f"{day}\n{'work' if w else 'off'}" for day, w in zip(WEEKDAYS, tour, strict=True)]
    axes.set_xticks([day + 0.5 for day in range(7)], labels)
    axes.set(yticks=range(4), ylabel="Days worked in a row", xlabel="The bold path's tour")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    keys = [Line2D([], [], color=BLUE, label="work"), Line2D([], [], c=RED, ls="--", label="off")]
    title = "Runs of work last 2 or 3 days, but may be shorter at either end of the week.\n"
    title += "Nodes that allow the same continuations are merged into the lowest."
    legend = figure.legend(handles=keys, loc="outside upper center", ncols=2, title=title)
    legend.get_title().set_multialignment("center")
    save("tour-graph", figure)


def run() -> None:
    """The penalty and the lower bound of one run of chair-bp."""
    result = nrp.solve(ROOT / "tools" / "wards" / "ward-001.json", time_limit=30, seed=1)
    print(result)
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="Seconds", ylabel="Penalty")
    history = [*result.history, nrp.Progress(result.seconds, result.penalty, result.lower_bound)]
    for field, label, style in (
        ("penalty", "Best roster so far", {"color": BLUE}),
        ("lower_bound", "Lower bound", {"color": RED, "ls": "--"}),
    ):
        points = [(p.seconds, value) for p in history if (value := getattr(p, field)) is not None]
        axes.step(*zip(*points, strict=True), where="post", label=label, lw=1.8, **style)
    end = result.seconds, result.penalty
    axes.plot(*end, "o", color="black")
    outcome = f"{result.penalty}, {result.status}"
    axes.annotate(outcome, end, (4, 14), textcoords="offset points", ha="right")
    # The first rosters are so poor that they would flatten the rest.
    axes.set(xlim=(0, None), ylim=(0, 5 * result.penalty))
    axes.grid(color="0.92")
    axes.legend()
    save("run", figure)


def concepts() -> None:
    """A roster of one week, with an example of what a rule of each class looks at."""
    lines = {"Ana": "DDD..NN", "Ben": "NN..DDD", "Cleo": "..NNN..", "Dev": "...D..."}
    fills = {"D": "#FCE9A8", "N": "#C3D4F2", ".": "white"}
    figure = Figure(figsize=(8.4, 3.5), layout="constrained")
    axes = figure.add_subplot(xlim=(-1.9, 12.6), ylim=(6.7, -0.7))
    axes.set_axis_off()

    def row(y: float, name: str, cells: list[tuple[str, str]]) -> None:
        axes.text(-0.2, y + 0.5, name, ha="right", va="center")
        for day, (text, fill) in enumerate(cells):
            axes.add_patch(Rectangle((day, y), 1, 1, fc=fill, ec="0.75"))
            axes.text(day + 0.5, y + 0.5, text, ha="center", va="center")

    for day, name in enumerate(WEEKDAYS):
        axes.text(day + 0.5, -0.25, name, ha="center")
    for y, (name, line) in enumerate(lines.items()):
        row(y, name, [(shift.strip("."), fills[shift]) for shift in line])
    for y, shift in ((4.5, "D"), (5.5, "N")):
        counts = [sum(line[day] == shift for line in lines.values()) for day in range(7)]
        row(y, f"Cover of {shift}", [(f"{count} of 1", "0.96") for count in counts])

    marks = [  # the class, its words and colour, the height of its label, and its cells
        ("H1", "Two nurses on one day:\nthey should not both work", PINK, 0.5, (6, 0, 1, 2)),
        ("H2", "A run in one nurse's row:\nat most two nights in a row", GREEN, 2.3, (2, 2, 3, 1)),
        ("H3", "A single cell:\nDev asks for Thursday off", RED, 3.7, (3, 3, 1, 1)),
        ("V", "The cover of one day:\none nurse on D, one on N", BLUE, 5.5, (6, 4.5, 1, 2)),
    ]
    for name, words, colour, label_y, (x, y, width, height) in marks:
        corner, style = (x + 0.1, y + 0.1), {"fc": "none", "ec": colour, "lw": 2.4}
        axes.add_patch(FancyBboxPatch(corner, width - 0.2, height - 0.2, "round,pad=0.06", **style))
        axes.plot([x + width - 0.04, 7.5], [label_y] * 2, color=colour)
        axes.text(7.6, label_y, name, color=colour, weight="bold", size=13, va="center")
        axes.text(8.45, label_y, words, va="center")
    save("concepts", figure)


def main() -> None:
    """Draw the named pictures, or all."""
    draw = (report, campaign, thesis, tour_graph, run, concepts)
    pictures = {function.__name__.replace("_", "-"): function for function in draw}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(pictures))
    names = parser.parse_args().names or list(pictures)
    if unknown := [name for name in names if name not in pictures]:
        parser.error(f"no picture is called {unknown[0]}; there are {', '.join(pictures)}")
    rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False})
    for name in names:
        pictures[name]()


if __name__ == "__main__":
    main()
