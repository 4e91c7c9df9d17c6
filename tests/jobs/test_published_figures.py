"""The core jobs against the figures of the HMD, the HFD, the UN and MortCast."""

import numpy as np
import pandas as pd
import pytest

import demodb
from tests.support.tables import load, reasons, rows

NO_MIGRATION = ["ATG", "AZE", "BRN", "KAZ", "LCA", "MUS", "MYT", "VUT"]
TABLES = {"female": "fltper", "male": "mltper", "total": "bltper"}


def published(path):
    return pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".")


def by_year(db, name, sex):
    return db.show("indicators", indicator=name, sex=sex).set_index("year").value


@pytest.mark.parametrize("population", ["BEL", "CHL", "DEUTNP", "ISL", "SWE", "USA"])
def test_deaths_and_exposures_give_the_hmd_life_expectancies(db, reference, population):
    folder = reference / "hmd" / population
    db.load(folder / "Deaths_1x1.txt", folder / "Exposures_1x1.txt")
    assert db.run().failed == 0
    e0 = published(folder / "E0per.txt").set_index("Year").dropna()
    for sex, table in TABLES.items():
        ours = by_year(db, "e0", sex)
        assert list(ours.index) == list(e0.index)
        np.testing.assert_allclose(ours, e0[sex.title()], atol=0.01, rtol=0)
        if (path := folder / f"{table}_1x1.txt").exists():
            e65 = published(path).query("Age == '65'").ex.dropna()
            np.testing.assert_allclose(by_year(db, "e65", sex), e65, atol=0.01, rtol=0)


def test_belgium_s_war_years_are_skipped_with_a_reason(db, reference):
    db.load(*(reference / "hmd/BEL" / name for name in ("Deaths_1x1.txt", "Exposures_1x1.txt")))
    summary = db.run("life-table")
    assert {p.period.start.year for p in summary.problems} == set(range(1914, 1919))
    assert all("marked as missing" in reason for reason in reasons(summary, "skipped"))


@pytest.mark.parametrize("population", ["CHL", "DEUTNP", "SWE", "USA"])
def test_population_and_lexis_deaths_give_e0_since_1950(db, reference, population):
    folder = reference / "hmd" / population
    db.load(folder / "Population.txt", folder / "Deaths_lexis.txt")
    db.run("life-table")
    e0 = published(folder / "E0per.txt").set_index("Year").loc[1950:]
    for sex in TABLES:
        np.testing.assert_allclose(
            by_year(db, "e0", sex)[e0.index], e0[sex.title()], atol=0.05, rtol=0
        )


def test_an_abridged_table_is_the_hmd_s(db, reference):
    folder = reference / "hmd/CHL"
    db.load(folder / "Deaths_1x1.txt", folder / "Exposures_1x1.txt")
    db.run("life-table", variant="short", parameters={"ages": "abridged"})
    for sex, table in TABLES.items():
        ours, theirs = db.show("life_tables", sex=sex), published(folder / f"{table}_5x1.txt")
        np.testing.assert_allclose(ours.ex, theirs.ex, atol=0.01, rtol=0)
        np.testing.assert_allclose(ours.lx, theirs.lx, atol=1, rtol=0)


def test_germany_s_fertility_is_the_hfd_s_in_every_year(db, reference):
    folder = reference / "hfd/DEUTNP"
    db.load(folder / "DEUTNPbirthsRR.txt", folder / "DEUTNPexposRR.txt")
    db.load(
        folder / "DEUTNPbirthsRR.txt", reference / "hmd/DEUTNP/Exposures_1x1.txt", dataset="hmd"
    )
    db.run("rates")
    for dataset, first in (("main", 1956), ("hmd", 1990)):
        ours = db.show("indicators", dataset=dataset, sex="female")
        ours = ours.pivot(index="year", columns="indicator", values="value")
        tfr = published(folder / "DEUTNPtfrRR.txt").set_index("Year").TFR.loc[first:]
        mean_age = published(folder / "DEUTNPmabRR.txt").set_index("Year").MAB.loc[first:]
        np.testing.assert_allclose(ours.tfr, tfr, atol=0.001, rtol=0)
        np.testing.assert_allclose(ours.mean_age_at_childbearing, mean_age, atol=0.01, rtol=0)
    rates = db.show("rates", dataset="main", measure="fertility").value
    np.testing.assert_allclose(
        rates, published(folder / "DEUTNPasfrRR.txt").ASFR, atol=5.1e-6, rtol=0
    )


def test_the_hfd_s_all_countries_layout_gives_its_rates(db, reference):
    folder = reference / "hfd/pooled_2015"
    db.load(folder / "birthsRR.txt", folder / "exposRR.txt")
    db.run("rates")
    rates = db.show("rates", measure="fertility").value
    np.testing.assert_allclose(rates, published(folder / "asfrRR.txt").ASFR, atol=5.1e-6, rtol=0)


def un_inputs(folder):
    return [path for path in sorted(folder.iterdir()) if not path.name.startswith("expected")]


def total_errors(db, folder):
    expected = (
        pd.read_csv(next(folder.glob("expected_population*"))).groupby(["area", "date"]).value.sum()
    )
    ours = db.sql("select area, date, sum(population) n from projections group by 1, 2")
    return (ours.set_index(["area", "date"]).n.reindex(expected.index) / expected - 1).abs()


def test_one_load_and_one_run_project_the_un_s_200_countries(reference, tmp_path):
    db, folder = demodb.connect(tmp_path / "wpp.sqlite"), reference / "wpp2019"
    db.load(*un_inputs(folder))
    summary = db.run(
        "projection", variant="un", parameters={"until": 2100, "migration_timing": "end"}
    )
    assert (summary.computed, summary.problems) == (200, [])
    errors = total_errors(db, folder)
    assert errors.notna().all()
    assert errors[NO_MIGRATION].max() < 0.0005
    assert errors.xs("2050-07-01", level="date").median() < 0.005

    summary = db.run("life-table", variant="un", parameters={"a0": "coale-demeny"})
    assert summary.problems == []
    e0 = pd.read_csv(folder / "expected_e0.csv.gz").merge(
        db.show("indicators", indicator="e0"), on=["area", "sex", "period_start"], how="left"
    )
    assert ((e0.value_x - e0.value_y).abs() <= 0.02).mean() > 0.96


def test_gambia_by_single_years_is_the_un_s_projection(db, reference):
    folder = reference / "wpp2024_gambia"
    db.load(*un_inputs(folder))
    db.run("projection", variant="un", parameters={"until": 2101, "migration_timing": "end"})
    errors = total_errors(db, folder)
    assert len(errors.dropna()) == 77
    assert errors.max() < 0.0005


@pytest.mark.parametrize(("rule", "a0"), [("ak", "andreev-kingkade"), ("cd", "coale-demeny")])
@pytest.mark.parametrize("ages", ["abridged", "single"])
def test_life_tables_are_mortcast_s(db, reference, ages, rule, a0):
    peer = pd.read_csv(reference / f"peers/lt_{ages}_mortcast.csv").query("a0rule == @rule")
    peer = peer.rename(columns={"period_start": "year"})
    peer["country_code"] = peer.get("country_code", 250)
    peer["sex"] = peer.sex.map({"f": "female", "m": "male"})
    tables = list(peer.groupby(["country_code", "sex", "year"]))
    load(
        db, *(rows("mortality-rate", t.age, t.mx, area=a, sex=s, year=y) for (a, s, y), t in tables)
    )
    db.run("life-table", variant="peer", parameters={"a0": a0})
    names = {"qx": "qx", "lx": "lx", "person_years": "Lx", "ex": "ex", "ax": "ax"}
    for (area, sex, year), theirs in tables:
        ours = db.show("life_tables", area=area, sex=sex, year=int(year))
        np.testing.assert_allclose(ours[list(names)], theirs[list(names.values())], rtol=1e-10)
        if ages == "abridged":
            np.testing.assert_allclose(ours.survival_ratio[:-1], theirs.sx[:-1], rtol=1e-10)
