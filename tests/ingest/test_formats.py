"""The standard formats: small files written here, and the real ones of the reference data."""

import json

import pytest

from demodb import DemodbError
from tests.support.loading import read
from tests.support.samples import SAMPLES

EXPECTED = {
    ("CHL", sex, "2020", age): value
    for sex, values in (("male", (10, 2000)), ("female", (8, 3000)))
    for age, value in zip(("0", "1+"), values, strict=True)
}


@pytest.fixture
def load(tmp_path):
    def text(content, **options):
        (path := tmp_path / "file").write_text(content, encoding="utf-8")
        return read(path, **options)

    return text


@pytest.mark.parametrize(
    "name", [name for name in SAMPLES if name not in ("records", "fixed width")]
)
def test_each_format_gives_the_same_deaths(load, name):
    text, options = SAMPLES[name]
    loaded = load(text, **options)
    assert {key: v for key, v in loaded.cells.items() if key[1] != "total"} == EXPECTED
    assert (loaded.readings[0].format, loaded.warnings) == (name.partition(" ")[0], "")


def test_pc_axis_with_too_few_values_is_refused(load):
    with pytest.raises(DemodbError, match="3 values, but its variables call for 4"):
        load(SAMPLES["pc-axis"][0].replace(" 3000", ""), area="CHL")


def test_json_stat_may_not_ask_for_a_vast_cube(load):
    dimension = {"category": {"index": [str(n) for n in range(1000)]}}
    cube = {"id": list("abcd"), "size": [1000] * 4, "dimension": dict.fromkeys("abcd", dimension)}
    with pytest.raises(DemodbError, match="past the limit"):
        load(json.dumps(cube | {"value": {}}))


def test_eurostat_s_definitions_of_age_are_never_added(load):
    rows = [
        f"{d},{a},NR,NL\t{v}" for d, v in (("REACH", 7), ("COMPLET", 5)) for a in ("Y_LT1", "Y_GE1")
    ]
    loaded = load("\n".join(["agedef,age,unit,geo\\time\t2020", *rows]), kind="immigration")
    assert (loaded.ages(), loaded.warnings) == ({"0": 5, "1+": 5}, "")


def test_eurostat_s_open_class_starts_where_each_country_s_ages_end(load):
    values = {"Y_LT1": "1\t1", "Y1": "2\t2", "Y2": ":\t3", "Y_OPEN": "9 p\t6"}
    text = "unit,age,time\\geo\tEL\tUK\n" + "".join(
        f"NR,{a},2020\t{v}\n" for a, v in values.items()
    )
    loaded = load(text, kind="population")
    assert loaded.ages(area="GRC", period="2020-01-01") == {"0": 1, "1": 2, "2+": 9}
    assert loaded.ages(area="GBR") == {"0": 1, "1": 2, "2": 3, "3+": 6}


def test_eurostat_s_groups_are_left_out_and_its_regions_need_country(load):
    text = "unit,geo\\time\t2020\n" + "".join(
        f"NR,{geo}\t5\n" for geo in ("EU27_2020", "NL", "NL1", "BE")
    )
    loaded = load(text, kind="deaths")
    assert loaded.areas == ["BEL", "NLD"]
    assert ("EU27_2020" in loaded.assumptions, "NL1" in loaded.warnings) == (True, True)
    assert load(text, kind="deaths", country="NLD").areas == ["NLD", "NLD-nl1"]


def test_the_netherlands_gives_eurostat_s_fertility_rates(reference, db):
    folder = reference / "eurostat"
    db.load(folder / "legacy_csv/NL/demo_pjan_1_Data.csv")
    db.load(next(folder.glob("sdmx_csv/*fordagec*")), area="NLD")
    db.run("rates")
    published = read(folder / "tsv_new/estat_demo_frate.tsv", area="NLD")
    for year in (2014, 2015):
        rates = db.show("rates", measure="fertility", year=year).set_index("age_start").value
        own = published.ages(period=str(year))
        assert rates.to_dict() == pytest.approx({a: own[str(a)] for a in range(15, 50)}, abs=5e-6)


@pytest.mark.parametrize(
    ("file", "options", "cell", "value"),
    [
        (
            "eurostat/jsonstat/demo_frate_CZ_raw.json",
            {},
            ("CZE", "total", "1960", "10-14"),
            0.00004,
        ),
        ("eurostat/tsv_new/estat_migr_imm8.tsv", {}, ("SWE", "total", "2022", "0"), 1833),
        (
            "undata/UNdata_Export_20180121_001507260.csv",
            {"kind": "population"},
            ("CHN", "male", "2010-07-01", "0"),
            7461199,
        ),
        (
            "wpp2024_csv/wpp_pop_single_age_fixture.csv.gz",
            {},
            ("JPN", "female", "2023-07-01", "100+"),
            103321,
        ),
        (
            "wpp2024_csv/wpp_lt_abridged_fixture.csv.gz",
            {},
            ("JPN", "total", "2023", "100+"),
            0.42240433,
        ),
    ],
)
def test_a_real_file_gives_the_number_printed_in_it(reference, file, options, cell, value):
    assert read(reference / file, **options).cells[cell] == value


def test_undata_s_mixed_series_are_left_out_and_named(reference):
    loaded = read(reference / "undata/UNdata_Export_20200316_151648629.csv.gz", kind="population")
    assert '"Andorra"' in loaded.warnings
    assert sum(loaded.ages(area="AUS", period="2010-07-01").values()) == 22299775


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("eurostat/tsv_old/demo_mlexpec.tsv", "holds results"),
        ("eurostat/legacy_csv/EU27/demo_pjan_1_Data.csv", "has no country"),
        ("wpp2024_csv/wpp_demind_world_fixture.csv.gz", "has no country"),
        ("hmd/DEUTNP/E0per.txt", "not an input"),
    ],
)
def test_results_and_groups_of_countries_are_refused(reference, file, message):
    with pytest.raises(DemodbError, match=message):
        read(reference / file)


HMD = "Chile, {}\tLast modified: 20 Jul 2020\n\n Year Age {}Female Male Total\n"


def test_the_hmd_s_dot_is_missing_and_its_population_is_of_1_january(load):
    loaded = load(HMD.format("Population size (abridged)", "") + "2000 0 5 . .\n2000 1+ 6 7 13\n")
    assert loaded.ages(sex="male", period="2000-01-01") == {"1+": 7}


def test_the_hmd_s_cohorts_are_triangles(load):
    rows = "2000 0 2000 1 1 2\n2000 0 1999 2 2 4\n2000 1+ . 3 3 6\n"
    loaded = load(HMD.format("Deaths (Lexis triangle)", "Cohort ") + rows)
    assert loaded.ages(sex="male") == {"0 lower": 1, "0 upper": 2, "1+": 3}


def test_the_hfd_s_open_ages_of_mothers_are_one_year_wide(load):
    text = "Chile, Live births by calendar year and age\nLast modified: 2019\nYear Age Total\n"
    assert load(text + "2000 12- 1\n2000 13 2\n2000 14+ 3\n").ages() == {"12": 1, "13": 2, "14": 3}
