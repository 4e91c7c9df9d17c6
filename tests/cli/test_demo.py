import re


def test_the_demo_shows_the_papers_figures_in_80_columns_and_can_be_repeated(cli):
    first, second = cli("demo"), cli("demo")
    assert (first.exit_code, second.exit_code) == (0, 0)
    assert second.stdout == first.stdout
    assert " 0 up to date" in first.stderr
    assert second.stderr.startswith("0 results computed")
    assert max(map(len, first.stdout.splitlines())) <= 80
    for line in (
        r"population +life expectancy +47\.730 +47\.730",
        r"deaths +life expectancy +47\.208 +47\.208",
        r"1954 +birth rate +0\.0308 +0\.0308",
        r"1955-07-15 +annual growth +133749 +135800",
    ):
        assert re.search(line, first.stdout)
