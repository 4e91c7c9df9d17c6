"""What titles, headings and labels say of the invented numbers under them."""

import json
from contextlib import nullcontext

import pytest

from demodb import DemodbError
from tests.support.loading import read

BODY = "0-14;110;105\n15-64;520;530\n65+;70;95\n"
BY_SEX = "Edad;Hombres;Mujeres\n" + BODY
MALE = {"0-14": 110, "15-64": 520, "65+": 70}
OF_MOTHERS = "15-19;10\n20-29;50\n30+;40\n"


@pytest.fixture
def load(tmp_path):
    def text(content, **options):
        (path := tmp_path / "table.csv").write_text(content, encoding="utf-8")
        return read(path, **({"kind": "deaths", "area": "ESP"} | options))

    return text


def periods(loaded):
    return sorted({str(piece.key.period) for piece in loaded.slices})


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ("Population 2021\nCopyright reserved [from the archive on 3 March 2023]", "2021-07-01"),
        ("Población por edad y sexo. 01/01/2021", "2021-01-01"),
        ("Población por edad y sexo. 30/06/2021", "2021-06-30"),
        ("Bevölkerung am Jahresende 2021", "2021-12-31"),
    ],
)
def test_the_day_of_a_count_comes_from_the_title_that_dates_it(load, title, day):
    assert periods(load(f"{title}\n{BY_SEX}", kind="population")) == [day]


def test_a_day_of_another_year_is_not_that_of_the_count(load):
    table = "Boundaries of 15 May 2023\nAge;Males 2021;Females 2021\n" + BODY
    assert periods(load(table, kind="population")) == ["2021-07-01"]


@pytest.mark.parametrize(
    ("label", "period"),
    [
        ("2021TIV", "2021-10-01 to 2022-01-01"),
        ("2021K2", "2021-04-01 to 2021-07-01"),
        ("2021S2", "2021-07-01 to 2022-01-01"),
        ("YE Jun 2021", "2020-07-01 to 2021-07-01"),
        ("Year ending December 2021", "2021"),
    ],
)
def test_quarters_halves_and_years_ending_in_a_month_are_periods(load, label, period):
    assert periods(load(f"Edad;{label}\n0-14;1\n15+;2\n")) == [period]


@pytest.mark.parametrize("separator", [";", ","])
def test_a_title_may_give_a_year_ending_in_a_month(load, separator):
    table = "Deaths by age, year ending June 2021\n" + BY_SEX.replace(";", separator)
    assert periods(load(table)) == ["2020-07-01 to 2021-07-01"]


@pytest.mark.parametrize(
    ("title", "kind", "warning"),
    [
        ("Defunciones. Enero-junio 2021", "deaths", "only part of 2021"),
        ("Defunciones. I trimestre de 2021", "deaths", "only part of 2021"),
        ("Población extranjera por edad. 2021", "population", "part (extranjera)"),
        ("Población del área rural según edad. 2021", "population", "part (rural)"),
        ("Defunciones por suicidio. 2021", "deaths", "part (suicidio)"),
        ("Décès par âge atteint dans l'année. 2021", "deaths", "age reached"),
        ("Defunciones fetal e infantil por edad de la madre. 2021", "deaths", "parent's age"),
        ("Nacimientos por edad del padre. 2021", "births", "parent's age"),
    ],
)
def test_a_title_that_narrows_its_table_is_a_warning(load, title, kind, warning):
    assert warning in load(f"{title}\n{BY_SEX}", kind=kind).warnings


@pytest.mark.parametrize(
    ("title", "kind"),
    [
        ("Defunciones. Enero-diciembre 2021", "deaths"),
        ("Población urbana y rural por edad. 2021", "population"),
        ("Inmigraciones procedentes del extranjero. 2021", "immigration"),
        ("Altas por variación residencial. 2021", "immigration"),
    ],
)
def test_a_title_of_the_whole_is_no_warning(load, title, kind):
    loaded = load(f"{title}\n{BY_SEX}", kind=kind)
    assert (loaded.ages(sex="male"), loaded.warnings) == (MALE, "")


def test_a_title_that_misleads_can_be_reworded(load):
    settings = {"labels": {"Población rural": "Población"}}
    table = f"Población rural\n{BY_SEX}"
    assert not load(table, kind="population", date=2021, settings=settings).warnings


def test_deaths_by_the_mothers_age_are_refused(load):
    with pytest.raises(DemodbError, match="only births are stored by the mother's age"):
        load("Edad de la madre;2021\n" + OF_MOTHERS)


def test_deaths_per_thousand_are_no_count_and_births_per_thousand_are_a_rate(load):
    assert "not deaths" in load(f"Defunciones por 1.000 habitantes. 2021\n{BY_SEX}").warnings
    table = "Nacimientos por 1.000 mujeres\nEdad;2021\n" + OF_MOTHERS
    loaded = load(table, kind="fertility-rate")
    assert (loaded.ages()["20-29"], loaded.warnings) == (0.05, "")


ORIGINS = "España;80;300\nFrancia;5;20\nItalia;6;30\nPerú;9;50\n"


def test_the_row_of_a_country_among_origins_is_not_the_country(load):
    head = "Población por país de nacimiento. 2021\n;0-14;15+\n"
    loaded = load(f"{head}Total;100;400\n{ORIGINS}", kind="population")
    assert (loaded.ages(), loaded.warnings) == ({"0-14": 100, "15+": 400}, "")
    assert "may be origins" in load(head + ORIGINS, kind="population").warnings


def test_born_abroad_is_no_count_of_births(load):
    table = "Edad;Total;Nacidos en España;Nacidos en el extranjero\n0-14;9;7;2\n15+;30;20;10\n"
    assert load(table, kind="emigration", period=2021).ages() == {"0-14": 9, "15+": 30}


@pytest.mark.parametrize(
    "table",
    [
        "Age;Male ('000);Female ('000)\n" + BODY,
        "População (1 000 hab.)\n" + BY_SEX,
        "Alter;männlich;weiblich\n;1 000;1 000\n" + BODY,
        "Sex;Age;PowerCode;Value\n"
        + "".join(f"{s};{a};Thousands;{v}\n" for s in ("Men", "Women") for a, v in MALE.items()),
    ],
)
def test_thousands_are_found_however_they_are_written(load, table):
    loaded = load(table, kind="population", date=2021)
    assert loaded.ages(sex="male") == {age: 1000 * value for age, value in MALE.items()}


def test_all_causes_is_the_total_after_any_code(load):
    causes = {"001-102  I-XXII.Todas las causas": 100, "009-041  II.Tumores": 30, "018  Pulmón": 8}
    rows = "".join(f"{c};{a};{v}\n" for c, v in causes.items() for a in ("0-64", "65+"))
    loaded = load("Causa de muerte;Edad;2021\n" + rows)
    assert (loaded.ages(), loaded.warnings) == ({"0-64": 100, "65+": 100}, "")


def test_registered_deaths_are_not_silently_taken_for_those_that_occurred(load):
    table = "Edad;Defunciones ocurridas;Defunciones registradas\n" + BODY
    assert "ocurridas" in load(table, period=2021).warnings


def test_a_number_beside_the_rates_of_a_kind_is_its_count(load):
    table = "Age;Number;Death rate per 100 000\n" + BODY
    assert load(table, period=2021).ages() == MALE


@pytest.mark.parametrize(
    "ages",
    [
        ("0 - 14", "15 - 39", "40 -"),
        ("01.De a 0 a 14 anios", "02.De 15 a 39 anios", "03.De 40 anios y mas"),
        ("< 15 a", "15-39 a", "40 y + a"),
        ("0-14 år", "15-39 år", "40 år eller eldre"),
        ("0-14 år", "15-39 år", "40 år og derover"),
    ],
)
def test_spellings_of_ages(load, ages):
    rows = "".join(f"{age};{value}\n" for value, age in enumerate(ages, 1))
    assert load("Edad;2021\n" + rows).ages() == {"0-14": 1, "15-39": 2, "40+": 3}


@pytest.mark.parametrize("sexes", ["män;kvinnor", "Menn;Kvinner", "Mænd;Kvinder", "Miehet;Naiset"])
def test_nordic_sexes(load, sexes):
    loaded = load(f"ålder;{sexes}\n{BODY}", period=2021)
    assert (loaded.ages(sex="male"), loaded.ages(sex="female")["65+"]) == (MALE, 95)


def test_weeks_of_gestation_are_no_ages(load):
    head = ";Todas las semanas;Menos de 37 semanas;De 37 a 41 semanas;De 42 y más semanas\n"
    loaded = load(head + "15-29;10;1;7;2\n30+;20;2;15;3\n", kind="births", period=2021)
    assert loaded.ages() == {"15-29": 10, "30+": 20}


def test_a_heading_may_stand_between_a_lone_year_and_its_numbers(load):
    table = "Defunciones\n\n;2021;\nHombres;\n0-64;5;\n65+;9;\nMujeres;\n0-64;3;\n65+;11;\n"
    loaded = load(table)
    assert (loaded.ages(sex="male"), loaded.warnings) == ({"0-64": 5, "65+": 9}, "")


def test_a_header_row_may_hold_both_words_and_years(load):
    head = "Alter;Gestorbene 2021;;Sterbeziffern;\n;ledig;insgesamt;2020;2021\n"
    assert load(head + "0-64;2;5;0,4;0,3\n65+;1;9;7,1;7,2\n").ages() == {"0-64": 5, "65+": 9}


def test_of_two_tables_that_differ_in_detail_the_finer_ages_are_kept(load):
    table = (
        "POP - Âge regroupé\nÂge;2021\n0 à 1 an;30\n2 ans ou plus;70\n\n"
        "POP - Âge détaillé\nÂge;2021\nMoins d'un an;10\n1 an;20\n2 ans ou plus;70\n"
    )
    assert load(table).ages() == {"0": 10, "1": 20, "2+": 70}


def test_a_stacked_header_is_no_file_of_records(load):
    table = (
        ";Tipo de idade;Ano x Idade\n;Tipo de idade;2021\n;Tipo de idade;Total\nBrasil;Total;900\n"
    )
    assert load(table, area="BRA").ages() == {"0+": 900}


def test_codes_of_departments_are_no_ages_and_a_name_among_them_is_an_area(load):
    rows = "01;Ain;1;2\n02;Aisne;3;4\n2A;Corse-du-Sud;5;7\nFrance métropolitaine;;9;13\n"
    loaded = load("Départements;;0-14;15+\n" + rows, area=None, country="FRA", period=2021)
    assert loaded.ages(area="FRA-corse-du-sud") == {"0-14": 5, "15+": 7}
    assert loaded.ages(area="FRA-france-metropolitaine") == {"0-14": 9, "15+": 13}


@pytest.mark.parametrize(
    ("national", "expectation", "young"),
    [
        (None, pytest.raises(DemodbError, match="among smaller areas"), None),
        ("total", nullcontext(), 60),
        ("none", nullcontext(), 30),
    ],
)
def test_a_town_is_not_taken_for_the_province_of_its_name(load, national, expectation, young):
    table = "Municipio;0-14;15+\nTotal;60;600\nAbejar;10;100\nÁgreda;20;200\nSoria;30;300\n"
    settings = {"national": national} if national else {}
    with expectation:
        loaded = load(table, area="Soria", country="ESP", period=2021, settings=settings)
        assert loaded.ages()["0-14"] == young


@pytest.mark.parametrize(
    ("country", "region", "options", "area"),
    [
        ("Chile", "Central and South America", {}, "CHL"),
        ("República Dominicana", "Azua", {"country": "DOM"}, "DOM-azua"),
    ],
)
def test_of_a_lone_country_and_region_the_smaller_is_the_area(load, country, region, options, area):
    rows = "".join(f"{region};{country};{age};{value}\n" for age, value in MALE.items())
    assert load("Region;Country;Age;2021\n" + rows, area=None, **options).areas == [area]


@pytest.mark.parametrize(
    ("heading", "parts", "warning"),
    [
        ("Mes", range(1, 5), "only 4 months"),
        ("Week", range(1, 21), "only 20 of its 52"),
        ("Trimestre", ["I", "II"], "only 2 of its 4"),
        ("Mes", range(1, 13), None),
    ],
)
def test_parts_that_are_added_up_to_a_year_must_fill_it(load, heading, parts, warning):
    rows = "".join(f"2021;{part};{age};{value}\n" for part in parts for age, value in MALE.items())
    loaded = load(f"Año;{heading};Edad;Defunciones\n{rows}")
    assert loaded.ages()["65+"] == 70 * len(parts)
    assert warning in loaded.warnings if warning else not loaded.warnings


@pytest.mark.parametrize("line", ["Capítulo CID-10: Neoplasias", "Citizenship;;Foreign country"])
def test_a_filter_above_a_table_is_a_warning_unless_it_is_the_total(load, line):
    assert "holds only" in load(f"{line}\n\n{BY_SEX}", period=2021).warnings
    assert not load(f"Citizenship;;Total\n\n{BY_SEX}", period=2021).warnings


def test_a_filter_above_a_table_gives_its_age(load):
    table = "Age class;;From 5 to 9 years\n\nTIME;2020;2021\nSpain;4;5\nFrance;6;7\n"
    loaded = load(table, area=None)
    assert [loaded.ages(area="ESP", period=y) for y in ("2020", "2021")] == [{"5-9": 4}, {"5-9": 5}]


@pytest.mark.parametrize(
    "title", ["Defunciones de 65 y más años", "Defunciones de menores de un año", "Infant deaths"]
)
def test_some_ages_in_a_title_do_not_pass_for_all(load, title):
    table = f"{title}\nAño;Hombres;Mujeres\n2020;30;25\n2021;29;24\n"
    assert "some ages" in load(table).warnings
    loaded = load(table, settings={"labels": {title: "Age: 0-4"}})
    assert (loaded.ages(sex="male", period="2021"), loaded.warnings) == ({"0-4": 29}, "")


def test_a_month_in_roman_numerals_dates_a_census(load):
    table = "Age;Male;Female\n19 IV 2017 (CDFC)\n" + BODY
    assert periods(load(table, kind="population")) == ["2017-04-19"]


def test_the_blank_row_of_a_pivot_table_is_unknown(load):
    assert load(f"{BY_SEX}(en blanco);2;1\n", period=2021).ages(sex="male")["unknown"] == 2


def test_the_reference_day_of_pxweb_dates_a_count(load):
    contents = {"category": {"index": ["Persons"]}, "extension": {"refperiod": {"Persons": "1.1."}}}
    dimensions = {"age": {"category": {"index": list(MALE)}}, "contents": contents}
    dataset = {"version": "2.0", "class": "dataset", "id": list(dimensions), "size": [3, 1]}
    text = json.dumps(dataset | {"dimension": dimensions, "value": [1, 2, 3]})
    assert periods(load(text, kind="population", date=2021)) == ["2021-01-01"]
    keyed = KEYED.replace("DATA=", 'REFPERIOD("Persons")="31 December each year";\nDATA=')
    assert periods(load(keyed, kind="population")) == ["2020-12-31", "2021-12-31"]


KEYED = """MATRIX="m";
STUB="sex","age";
HEADING="year";
VALUES("sex")="Men","Women";
VALUES("age")="0-14","15-64","65+";
VALUES("year")="2020","2021";
CODES("sex")="1","2";
KEYS("sex")=CODES;
KEYS("age")=VALUES;
DATA=
"2","65+",9 8
"1","0-14",1 2
"1","65+",7 6
"""


def test_pc_axis_rows_that_keys_leave_out_are_zeros(load):
    loaded = load(KEYED + ";")
    assert loaded.ages(sex="male", period="2021") == {"0-14": 2, "15-64": 0, "65+": 6}
    assert loaded.ages(sex="female", period="2020") == {"0-14": 0, "15-64": 0, "65+": 9}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ('"3","65+",1 1', "no value's key"),
        ('"1","65+",1 1', "two rows"),
        ('"2","0-14",1', "2 values"),
    ],
)
def test_a_faulty_keyed_row_is_refused(load, row, message):
    with pytest.raises(DemodbError, match=message):
        load(f"{KEYED}{row};")
