"""Countries, regions, and the totals that stand among them."""

import pytest

from demodb import DemodbError
from tests.support.loading import read


@pytest.fixture
def load(tmp_path):
    def rows(areas, *, heading="Región", title="", **options):
        """Each area has ages and sexes in proportion to its number."""
        text = f"{title}\n{heading};Sexo;0-4;5+\n" + "".join(
            f"{name};Hombres;{size};{7 * size}\n{name};Mujeres;{2 * size};{9 * size}\n"
            for name, size in areas
        )
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read(path, kind="deaths", period=2020, **options)

    return rows


def sizes(loaded):
    return {key[0]: value for key, value in loaded.cells.items() if key[1::2] == ("male", "0-4")}


def test_a_region_with_its_country_s_name_stays_a_region(load):
    loaded = load([("Guatemala", 30), ("Petén", 25), ("Izabal", 20)], country="GTM")
    assert sizes(loaded) == {"GTM-guatemala": 30, "GTM-peten": 25, "GTM-izabal": 20}


def test_that_name_is_the_country_s_where_it_is_the_sum_of_the_others(load):
    loaded = load([("Guatemala", 45), ("Petén", 25), ("Izabal", 20)], country="GTM")
    assert sizes(loaded) == {"GTM": 45, "GTM-peten": 25, "GTM-izabal": 20}


def test_a_namesake_larger_than_the_rest_is_a_warning_that_national_settles(load):
    areas = [("Panamá", 90), ("Colón", 25), ("Darién", 20)]
    assert "national=Panamá" in load(areas, country="PAN").warnings
    assert "PAN" in load(areas, country="PAN", settings={"national": "Panamá"}).areas


def test_area_takes_the_nation_and_not_its_namesake(load):
    areas = [("México", 30), ("Jalisco", 20), ("Total nacional", 200)]
    assert sizes(load(areas, area="México")) == {"MEX": 200}
    assert sizes(load(areas, area="México", country="MEX")) == {"MEX-mexico": 30}


def test_a_few_known_regions_are_not_added_up_to_their_country(load):
    with pytest.raises(DemodbError, match="only some regions of BRA"):
        load([("Pará", 30), ("Bahia", 20)], area="BRA")


def test_unknown_regions_are_added_up_with_a_warning(load):
    loaded = load([("Norte", 30), ("Sur", 20)], area="CHL")
    assert sizes(loaded) == {"CHL": 50}
    assert "were added up to CHL" in loaded.warnings


def test_regions_without_an_option_are_refused_with_advice(load):
    with pytest.raises(DemodbError, match=r'row 3.*"Norte" is not a known area.*--country'):
        load([("Norte", 30), ("Sur", 20)])


@pytest.mark.parametrize("order", [1, -1])
def test_a_region_that_is_the_sum_of_its_neighbours_is_their_parent(load, order):
    areas = [("Norte", 50), ("Alfa", 30), ("Beta", 20), ("Sur", 70), ("Gama", 45), ("Delta", 25)]
    tree = load(areas[::order], country="CHL").finder.tree
    assert tree.regions("CHL") == ["CHL-norte", "CHL-sur"]
    assert tree.regions("CHL-sur") == ["CHL-delta", "CHL-gama"]


def test_nested_regions_count_once_in_a_sum(load):
    areas = [("Norte", 50), ("Alfa", 30), ("Beta", 20), ("Sur", 70), ("Gama", 45), ("Delta", 25)]
    assert sizes(load(areas, area="CHL")) == {"CHL": 120}


def test_two_columns_keep_towns_of_one_name_apart(load):
    areas = [("Norte;San José", 3), ("Norte;Alfa", 4), ("Sur;San José", 5), ("Sur;Total", 5)]
    loaded = load(areas, heading="Provincia;Municipio", country="CRI")
    expected = {"CRI-norte-san-jose": 3, "CRI-norte-alfa": 4, "CRI-sur-san-jose": 5, "CRI-sur": 5}
    assert sizes(loaded) == expected


def test_the_nation_at_the_head_of_each_row_is_no_region(load):
    areas = [("Total Nacional;Galicia", 3), ("Total Nacional;Aragón", 4)]
    assert load(areas, heading="País;Comunidad", country="ESP").areas == [
        "ESP-aragon",
        "ESP-galicia",
    ]


def test_a_code_keeps_towns_of_one_name_apart(load):
    areas = [("101;Colón", 3), ("102;Alfa", 4), ("205;Colón", 5), ("206;Beta", 6)]
    loaded = load(areas, heading="Código;Municipio", country="CRI")
    assert sizes(loaded) == {"CRI-colon-101": 3, "CRI-alfa": 4, "CRI-colon-205": 5, "CRI-beta": 6}


def test_codes_of_states_are_not_taken_for_countries(load):
    loaded = load([("PA", 3), ("PE", 4), ("SC", 5)], heading="UF", country="BRA")
    assert loaded.areas == ["BRA-pa", "BRA-pe", "BRA-sc"]


@pytest.mark.parametrize("option", ["area", "country"])
def test_either_option_picks_one_country_from_many(load, option):
    areas = [("Chile", 3), ("Perú", 4), ("Bolivia", 5)]
    assert sizes(load(areas, heading="País", **{option: "PER"})) == {"PER": 4}


def test_other_countries_do_not_become_regions(load):
    with pytest.raises(DemodbError, match="but not Chile"):
        load([("Perú", 4), ("Bolivia", 5), ("Haití", 6)], heading="País", country="CHL")


def test_groups_of_countries_are_left_out_and_named(load):
    loaded = load([("Chile", 3), ("Peru", 4), ("Brazil", 9), ("World", 99)], heading="Country")
    assert loaded.areas == ["BRA", "CHL", "PER"]
    assert '"World"' in loaded.assumptions


def test_regions_that_exceed_their_total_are_a_warning(load):
    loaded = load([("Total del país", 60), ("Norte", 30), ("Sur", 30), ("Alfa", 7)], country="CHL")
    assert "111.7% of the total" in loaded.warnings


def test_a_title_that_names_a_region_is_not_silently_the_country(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "Óbitos - Pará - 2010\nIdade;Total\n0;5\n1+;9\n", "utf-8"
    )
    assert '"Pará"' in read(path, area="BRA").warnings
    assert read(path, country="BRA").areas == ["BRA-para"]
