"""The same four numbers of deaths in every format, each with the options that it needs."""

import json

_CELLS = [("M", "Y_LT1", 10), ("M", "Y_GE1", 2000), ("F", "Y_LT1", 8), ("F", "Y_GE1", 3000)]
_WORDS = {"M": "Male", "F": "Female", "Y_LT1": "0", "Y_GE1": "1 +"}


def _rows(template):
    return "".join(
        template.format(s=sex, a=age, v=value, sex=_WORDS[sex], age=_WORDS[age]) + "\n"
        for sex, age, value in _CELLS
    )


_DIMENSIONS = {
    "Region": {"label": "country", "category": {"label": {"CL": "Chile"}}},
    "Kjonn": {
        "label": "sex",
        "category": {"index": {"2": 1, "1": 0}, "label": {"1": "Males", "2": "Females"}},
    },
    "Alder": {
        "label": "age",
        "category": {"index": ["0", "1"], "label": {"0": "0 years", "1": "1 year or older"}},
    },
    "Tid": {"label": "year", "category": {"index": ["2020"]}},
}
_SHAPE = {"id": list(_DIMENSIONS), "size": [1, 2, 2, 1]}
_VALUES = [value for _, _, value in _CELLS]
_DEATHS = {"kind": "deaths"}

SAMPLES = {
    "plain": ("kind,area,sex,year,age,value\n" + _rows("deaths,CHL,{sex},2020,{age},{v}"), {}),
    "hmd": (
        "Chile, Deaths (period 1x1),\tLast modified: 20 Jul 2020\n\nYear Age Female Male Total\n"
        "2020 0 8.00 10.00 18.00\n2020 1+ 3000.00 2000.00 5000.00\n",
        {},
    ),
    "table": (
        "Defunciones. Año 2020\n\n;Sexo;;\nEdad;Total;Hombres;Mujeres\nTotal;5.018;2.010;3.008\n"
        "Menos de 1 año;18;10;8\n1 y más;5.000;2.000;3.000\nFuente: registro civil\n",
        {"area": "CHL"},
    ),
    "table in a page": (
        "<table><tr><td colspan=3>Deaths 2020<tr><th>Age<th>Men<th>Women"
        "<tr><td>0<td>10<td>8<tr><td>1+<td>2000<td>3000</table>",
        {"area": "CHL"},
    ),
    "pc-axis": (
        'CHARSET="ANSI";\nMATRIX="x";\nTITLE="Defunciones; por "\n"sexo";\nTITLE[en]="Births";\n'
        'STUB="Sexo","Edad";\nHEADING="Año";\nVALUES("Sexo")="Hombres","Mujeres";\n'
        'VALUES("Edad")="0 años",\n"1 y más años";\nVALUES("Año")="2020";\n'
        "DATA=\n10 2000\n8 3000;\n",
        {"area": "CHL"},
    ),
    "json-stat 2": (
        json.dumps(
            {"version": "2.0", "label": "Deaths", "dimension": _DIMENSIONS, "value": _VALUES}
            | _SHAPE
        ),
        {},
    ),
    "json-stat 1": (
        json.dumps(
            {"dataset": {"dimension": _DIMENSIONS | _SHAPE, "value": dict(enumerate(_VALUES))}}
        ),
        _DEATHS,
    ),
    "eurostat": (
        "freq,unit,sex,age,geo\\TIME_PERIOD\t2019 \t2020 \n" + _rows("A,NR,{s},{a},CL\t: \t{v} p"),
        _DEATHS,
    ),
    "sdmx-csv 1": (
        "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + _rows("ESTAT:DEMO_MAGEC(1.0),01/02/24 23:00:00,A,NR,{s},{a},CL,2020,{v},"),
        {},
    ),
    "sdmx-csv with labels": (
        "DATAFLOW,REF_AREA: Reference area,SEX: Sex,AGE: Age,TIME_PERIOD: "
        "Time,OBS_VALUE,UNIT_MULT\n"
        + _rows("UN:DF(1.0),CHL: Chile,{s}: {sex},{a}: {age},2020,{v},0: Units"),
        _DEATHS,
    ),
    "undata": (
        '"Country or Area","Year","Area","Sex","Age","Record Type","Source Year","Value",'
        '"Value Footnotes"\n'
        + _rows('"Chile","2020","Total","{sex}","{age}","By year of occurrence","2022","{v}","1"')
        + _rows('"Chile","2020","Urban","{sex}","{age}","By year of occurrence","2022","7",""')
        + '\n"footnoteSeqID","Footnote"\n"1","Provisional."\n',
        _DEATHS,
    ),
    "wpp": (
        "LocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,DeathMale,DeathFemale\n"
        "152,CHL,Chile,Medium,2020,0,0,1,0.01,0.008\n152,CHL,Chile,Medium,2020,1,1,-1,2,3\n"
        "152,CHL,Chile,High,2020,0,0,1,9,9\n900,,World,Medium,2020,0,0,1,9,9\n",
        {},
    ),
    "records": (
        "sex,date_of_birth,date_of_death,weight\nmale,1950-02-03,2020-01-01,1\n"
        "female,1931-12-13,2020-06-21,2.5\n",
        {"kind": "deaths", "area": "CHL"},
    ),
    "fixed width": (
        f"280790219501012020{'':13}128{'':9}069\n280791220196062020{'':13}128{'':9}00006\n",
        {"spec": "ine-spain-deaths"},
    ),
}
