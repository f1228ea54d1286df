import dataclasses
import os
import shutil

import pytest
import small_ward

import nrp_toolkit as nrp
from nrp_io.rules import DayTest, Request

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MARKUP = '</script></style></title>"><b class="typed">{{ 1 }}&amp;'


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open a roster's page, which must ask for nothing else and log no error."""
    page, file = browser.new_page(), tmp_path / "report.html"
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))

    def open_page(roster):
        nrp.write_report(roster, file)
        page.goto(file.as_uri())
        return page

    yield open_page
    page.close()
    assert (requests, errors) == ([file.as_uri()], [])


@pytest.fixture
def roster(tmp_path):
    """Zoë works four days running, one of them asked off, and the second Monday is empty."""
    instance = nrp.read_instance(small_ward.write(tmp_path))
    return nrp.Roster(instance, {"A": (("D",),) * 4 + ((),) * 10, "B": ((),) * 14})


def cell(page, row, day):
    return page.locator(f".shown [data-row='{row}'] td").nth(day)


def with_second(roster, **changes):
    first, second = roster.instance.employees
    staff = (first, dataclasses.replace(second, **changes))
    return nrp.Roster(dataclasses.replace(roster.instance, employees=staff), roster.lines)


@pytest.mark.slow
def test_the_pointer_shows_the_reason(show, roster):
    page = show(roster)
    cell(page, 0, 2).hover()
    assert "asked for the day off" in page.inner_text("#tip")
    short = page.locator(".cover .soft")
    assert short.inner_text().split() == ["0▾", "≥1"]
    short.hover()
    assert "penalty 100" in page.inner_text("#tip")
    cell(page, 1, 12).hover()
    assert page.is_hidden("#tip")


@pytest.mark.slow
def test_the_keyboard_shows_the_reason(show, roster):
    page = show(roster)
    for key in ("Tab", "Tab", "Tab", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert cell(page, 0, 2).get_attribute("aria-describedby") == "tip"
    assert page.is_visible("#tip")
    assert "asked for the day off" in page.inner_text("#tip")
    page.keyboard.press("Escape")
    assert page.is_hidden("#tip")


@pytest.mark.slow
def test_picking_highlights_cells(show, roster):
    page = show(roster)
    for name, lit in (("RequestedDaysOff", 1), ("MaxConsecutiveWorkingDays", 4), ("Zoë", 4)):
        page.get_by_role("button", name=name).click()
        assert page.locator("[data-row='0'] .lit").count() == page.locator(".lit").count() == lit
    page.get_by_role("button", name="Show all").click()
    assert page.locator(".lit").count() == 0


def test_hard_violations_stand_apart_without_colour(show, roster):
    rule = Request(name="Fixed", hard=True, days=(1,), unwanted=DayTest())
    page = show(with_second(roster, rules=(rule,)))
    assert "Infeasible" in page.inner_text(".facts")
    assert "Fixed" in page.inner_text("#hard")
    assert "Fixed" not in page.inner_text("#penalty")
    pattern = "cell => getComputedStyle(cell).backgroundImage.split('(')[0]"
    assert len({cell(page, *at).evaluate(pattern) for at in ((0, 1), (1, 1), (1, 2))}) == 3


def test_users_text_stays_text(show, roster):
    rule = Request(name=MARKUP, days=(1,), unwanted=DayTest(), subject=MARKUP)
    instance = with_second(roster, name=MARKUP, rules=(rule,)).instance
    shifts = tuple(dataclasses.replace(s, name=MARKUP, colour=MARKUP) for s in instance.shifts)
    instance = dataclasses.replace(instance, name=MARKUP, organisation=MARKUP, shifts=shifts)
    page = show(nrp.Roster(instance, roster.lines))
    page.get_by_role("button", name=MARKUP).first.click()
    cell(page, 1, 1).focus()
    assert all(MARKUP in page.inner_text(part) for part in ("h1", "#tip", "#picked", ".key"))
    assert page.locator(".typed").count() == 0


def test_a_year_is_usable_on_screen_and_whole_in_print(data, show, tmp_path):
    file = data / "asap-3.0/solutions/Instance24.Solution.71765.roster"
    page = show(nrp.read_roster(file, nrp.read_instance("Instance24")))
    assert (tmp_path / "report.html").stat().st_size < 2_500_000
    page.click("nav button:last-child")
    assert page.inner_text(".shown thead th") == "8 Dec to 4 Jan"

    page.set_viewport_size({"width": 600, "height": 600})
    corner = page.evaluate("""async () => {
        const box = document.querySelector(".shown .scroll");
        box.scrollTo(300, 0);
        scrollTo(0, 2000);
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
        const head = box.querySelector("th").getBoundingClientRect();
        const frame = box.getBoundingClientRect();
        return [box.scrollLeft, scrollY, head.left - frame.left, head.top];
    }""")
    assert corner == pytest.approx([300, 2000, 1, 0], abs=1)

    page.set_viewport_size({"width": 1000, "height": 700})
    page.emulate_media(media="print")
    whole = "b => b.clientHeight > 0 && b.scrollHeight + b.scrollWidth"
    whole += " <= b.offsetHeight + b.offsetWidth"
    assert page.eval_on_selector_all(".scroll", f"all => all.map({whole})") == [True] * 13


@pytest.mark.parametrize("width", [400, 1300])
@pytest.mark.slow
def test_cover_of_a_large_ward_is_on_the_page_under_its_dates(show, roster, width):
    first = roster.instance.employees[0]
    staff = tuple(dataclasses.replace(first, id=f"E{n}") for n in range(120))
    instance = dataclasses.replace(roster.instance, employees=staff)
    page = show(nrp.Roster(instance, {employee.id: roster.lines["A"] for employee in staff}))
    page.set_viewport_size({"width": width, "height": 700})
    box, last = (
        page.locator(".scroll").bounding_box(),
        page.locator(".cover tr").last.bounding_box(),
    )
    assert last["y"] + last["height"] <= box["y"] + box["height"]
    page.evaluate("y => scrollTo(0, y)", last["y"] - 400)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert abs(page.locator(".scroll thead").bounding_box()["y"]) < 2
    assert page.evaluate("document.documentElement.scrollWidth") <= width
