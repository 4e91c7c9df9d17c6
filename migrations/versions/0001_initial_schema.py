"""Initial schema"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

VIEWS = {
    "countries": """
SELECT
  t."code" AS "code",
  t."name" AS "name"
FROM _area t
WHERE t.parent IS NULL
""",
    "areas": """
SELECT
  t."code" AS "code",
  t."name" AS "name",
  t."country" AS "country",
  t."parent" AS "parent"
FROM _area t
""",
    "indicator_definitions": """
SELECT
  t."indicator" AS "indicator",
  t."job" AS "job",
  t."unit" AS "unit",
  t."meaning" AS "meaning"
FROM _indicator_definition t
""",
    "population": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "date",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('population') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current AND NOT (s.qualifier = 'old-borders')
""",
    "population_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "date",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  (s.qualifier = 'old-borders') AS "old_borders",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('population') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "deaths": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('deaths') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current
""",
    "deaths_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('deaths') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "births": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('births') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current
""",
    "births_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('births') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "exposures": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('exposure') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current
""",
    "exposures_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('exposure') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "migration": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  CASE s.kind WHEN 'net-migration' THEN 'net' ELSE s.kind END AS "flow",
  (s.qualifier = 'visitors') AS "visitors"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('immigration', 'emigration', 'net-migration') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current
""",
    "migration_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  CASE s.kind WHEN 'net-migration' THEN 'net' ELSE s.kind END AS "flow",
  (s.qualifier = 'visitors') AS "visitors",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('immigration', 'emigration', 'net-migration') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "loaded_rates": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  s."kind" AS "kind"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('mortality-rate', 'fertility-rate', 'sex-ratio-at-birth') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL) AND s.is_current
""",
    "loaded_rates_history": """
SELECT
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  s."kind" AS "kind",
  s.is_current AS "is_current"
FROM _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('mortality-rate', 'fertility-rate', 'sex-ratio-at-birth') AND (s.result_id IS NULL OR (SELECT r.version FROM _result r WHERE r.id = s.result_id) IS NOT NULL)
""",
    "age_accuracy": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."kind" AS "kind",
  x."indicator" AS "indicator",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."grade" AS "grade",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _age_accuracy x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "age_accuracy_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."kind" AS "kind",
  x."indicator" AS "indicator",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."grade" AS "grade",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _age_accuracy x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "backtest_scores": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."breakdown" AS "breakdown",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."comparisons" AS "comparisons",
  x."mean_error" AS "mean_error",
  x."mean_absolute_error" AS "mean_absolute_error",
  x."mean_absolute_relative_error" AS "mean_absolute_relative_error",
  x."coverage_80" AS "coverage_80",
  x."coverage_95" AS "coverage_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _backtest_score x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "backtest_scores_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."breakdown" AS "breakdown",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."comparisons" AS "comparisons",
  x."mean_error" AS "mean_error",
  x."mean_absolute_error" AS "mean_absolute_error",
  x."mean_absolute_relative_error" AS "mean_absolute_relative_error",
  x."coverage_80" AS "coverage_80",
  x."coverage_95" AS "coverage_95",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _backtest_score x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "backtests": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."measure" AS "measure",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."projected" AS "projected",
  x."observed" AS "observed",
  x."error" AS "error",
  x."relative_error" AS "relative_error",
  x."within_80" AS "within_80",
  x."within_95" AS "within_95",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _backtest x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "backtests_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."measure" AS "measure",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."projected" AS "projected",
  x."observed" AS "observed",
  x."error" AS "error",
  x."relative_error" AS "relative_error",
  x."within_80" AS "within_80",
  x."within_95" AS "within_95",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _backtest x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "cohort_balances": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_start" AS "population_start",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _cohort_balance x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "cohort_balances_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_start" AS "population_start",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _cohort_balance x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "cohort_fertility": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."cumulated" AS "cumulated",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _cohort_fertility x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "cohort_fertility_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."cumulated" AS "cumulated",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _cohort_fertility x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "cohort_life_tables": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."ex" AS "ex",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _cohort_life_table x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "cohort_life_tables_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."ex" AS "ex",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _cohort_life_table x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "completeness_by_age": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."death_rate_above" AS "death_rate_above",
  x."residual_rate_above" AS "residual_rate_above",
  x."seg" AS "seg",
  x."ggb_seg" AS "ggb_seg",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _completeness x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "completeness_by_age_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."death_rate_above" AS "death_rate_above",
  x."residual_rate_above" AS "residual_rate_above",
  x."seg" AS "seg",
  x."ggb_seg" AS "ggb_seg",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _completeness x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "decompositions": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."base_area" AS "base_area",
  x."base_sex" AS "base_sex",
  x."base_period_start" AS "base_period_start",
  x."base_period_end" AS "base_period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."base_value" AS "base_value",
  x."component" AS "component",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."contribution" AS "contribution",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _decomposition x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "decompositions_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."base_area" AS "base_area",
  x."base_sex" AS "base_sex",
  x."base_period_start" AS "base_period_start",
  x."base_period_end" AS "base_period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."base_value" AS "base_value",
  x."component" AS "component",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."contribution" AS "contribution",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _decomposition x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "education_paths": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."primary_pupils" AS "primary_pupils",
  x."secondary_pupils" AS "secondary_pupils",
  x."teachers" AS "teachers",
  x."new_teachers" AS "new_teachers",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _education_path x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "education_paths_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."primary_pupils" AS "primary_pupils",
  x."secondary_pupils" AS "secondary_pupils",
  x."teachers" AS "teachers",
  x."new_teachers" AS "new_teachers",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _education_path x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "education_structures": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."category" AS "category",
  x."seniority" AS "seniority",
  x."per_primary_pupil" AS "per_primary_pupil",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _education_structure x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "education_structures_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."category" AS "category",
  x."seniority" AS "seniority",
  x."per_primary_pupil" AS "per_primary_pupil",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _education_structure x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "findings": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."severity" AS "severity",
  x."code" AS "code",
  x."kind" AS "kind",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."expected" AS "expected",
  x."score" AS "score",
  x."details" AS "details",
  x."message" AS "message",
  x."advice" AS "advice",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _finding x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "findings_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."severity" AS "severity",
  x."code" AS "code",
  x."kind" AS "kind",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."expected" AS "expected",
  x."score" AS "score",
  x."details" AS "details",
  x."message" AS "message",
  x."advice" AS "advice",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _finding x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "forecast_parameters": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."component" AS "component",
  x."method" AS "method",
  x."parameter" AS "parameter",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."normalisation" AS "normalisation",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _forecast_parameter x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "forecast_parameters_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."component" AS "component",
  x."method" AS "method",
  x."parameter" AS "parameter",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."normalisation" AS "normalisation",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _forecast_parameter x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "growth_instants": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."population" AS "population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."neighbours" AS "neighbours",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _growth_instant x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "growth_instants_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."population" AS "population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."neighbours" AS "neighbours",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _growth_instant x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "growth_intervals": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."population_end" AS "population_end",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."implied_net_migration" AS "implied_net_migration",
  x."net_migration" AS "net_migration",
  x."discrepancy" AS "discrepancy",
  x."person_years" AS "person_years",
  x."mean_population" AS "mean_population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _growth_interval x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "growth_intervals_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."population_end" AS "population_end",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."implied_net_migration" AS "implied_net_migration",
  x."net_migration" AS "net_migration",
  x."discrepancy" AS "discrepancy",
  x."person_years" AS "person_years",
  x."mean_population" AS "mean_population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _growth_interval x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "growth_laws": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."law" AS "law",
  x."formula" AS "formula",
  x."origin" AS "origin",
  x."a" AS "a",
  x."b" AS "b",
  x."c" AS "c",
  x."d" AS "d",
  x."rms_residual" AS "rms_residual",
  x."reason" AS "reason",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _growth_law x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "growth_laws_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."law" AS "law",
  x."formula" AS "formula",
  x."origin" AS "origin",
  x."a" AS "a",
  x."b" AS "b",
  x."c" AS "c",
  x."d" AS "d",
  x."rms_residual" AS "rms_residual",
  x."reason" AS "reason",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _growth_law x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "growth_values": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."law" AS "law",
  x."fitted" AS "fitted",
  x."observed" AS "observed",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _growth_value x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "growth_values_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."law" AS "law",
  x."fitted" AS "fitted",
  x."observed" AS "observed",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _growth_value x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "indicators": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _indicator x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "indicators_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _indicator x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "leslie_eigenvalues": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _leslie_eigenvalue x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "leslie_eigenvalues_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _leslie_eigenvalue x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "leslie_matrices": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."first_row" AS "first_row",
  x."subdiagonal" AS "subdiagonal",
  x."reproductive_value" AS "reproductive_value",
  x."cumulated_fertility" AS "cumulated_fertility",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _leslie_matrix x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "leslie_matrices_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."first_row" AS "first_row",
  x."subdiagonal" AS "subdiagonal",
  x."reproductive_value" AS "reproductive_value",
  x."cumulated_fertility" AS "cumulated_fertility",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _leslie_matrix x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "life_tables": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."person_years_above" AS "person_years_above",
  x."ex" AS "ex",
  x."survival_ratio" AS "survival_ratio",
  x."force_of_mortality" AS "force_of_mortality",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _life_table x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "life_tables_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."person_years_above" AS "person_years_above",
  x."ex" AS "ex",
  x."survival_ratio" AS "survival_ratio",
  x."force_of_mortality" AS "force_of_mortality",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _life_table x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "malthusian_populations": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."solution" AS "solution",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."life_expectancy" AS "life_expectancy",
  x."rising_groups" AS "rising_groups",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _malthusian_population x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "malthusian_populations_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."solution" AS "solution",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."life_expectancy" AS "life_expectancy",
  x."rising_groups" AS "rising_groups",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _malthusian_population x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "projection_components": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."migration_shortfall" AS "migration_shortfall",
  x."internal_migration" AS "internal_migration",
  x."adjustment" AS "adjustment",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _projection_component x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "projection_components_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."migration_shortfall" AS "migration_shortfall",
  x."internal_migration" AS "internal_migration",
  x."adjustment" AS "adjustment",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _projection_component x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "projection_indicators": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  r."job" AS "job",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  x."median" AS "median",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _projection_indicator x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "projection_indicators_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  r."job" AS "job",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  x."median" AS "median",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _projection_indicator x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "projection_rates": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mortality" AS "mortality",
  x."survival_ratio" AS "survival_ratio",
  x."fertility" AS "fertility",
  x."net_migration" AS "net_migration",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _projection_rate x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "projection_rates_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mortality" AS "mortality",
  x."survival_ratio" AS "survival_ratio",
  x."fertility" AS "fertility",
  x."net_migration" AS "net_migration",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _projection_rate x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "projections": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _projection x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "projections_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _projection x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "rates": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _rate x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "rates_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _rate x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "renewal_births": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."births" AS "births",
  x."initial_births" AS "initial_births",
  x."stable_births" AS "stable_births",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _renewal_birth x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "renewal_births_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."births" AS "births",
  x."initial_births" AS "initial_births",
  x."stable_births" AS "stable_births",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _renewal_birth x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "renewal_densities": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age" AS "age",
  x."density" AS "density",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _renewal_density x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "renewal_densities_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age" AS "age",
  x."density" AS "density",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _renewal_density x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "renewal_roots": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  x."wave_length" AS "wave_length",
  x."coefficient_real" AS "coefficient_real",
  x."coefficient_imaginary" AS "coefficient_imaginary",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _renewal_root x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "renewal_roots_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  x."wave_length" AS "wave_length",
  x."coefficient_real" AS "coefficient_real",
  x."coefficient_imaginary" AS "coefficient_imaginary",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _renewal_root x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "school_ages": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _school_age x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "school_ages_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _school_age x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "school_stages": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."stage" AS "stage",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _school_stage x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "school_stages_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."stage" AS "stage",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _school_stage x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "stable_populations": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_share" AS "population_share",
  x."death_share" AS "death_share",
  x."survival" AS "survival",
  x."person_years" AS "person_years",
  x."relative_survival" AS "relative_survival",
  x."solution" AS "solution",
  r.id AS "result_id",
  r."version" AS "version"
FROM _result r JOIN _stable_population x ON x.result_id = r.id
WHERE r.version IS NOT NULL AND r.is_current
""",
    "stable_populations_history": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_share" AS "population_share",
  x."death_share" AS "death_share",
  x."survival" AS "survival",
  x."person_years" AS "person_years",
  x."relative_survival" AS "relative_survival",
  x."solution" AS "solution",
  r.id AS "result_id",
  r."version" AS "version",
  r.is_current AS "is_current"
FROM _result r JOIN _stable_population x ON x.result_id = r.id
WHERE r.version IS NOT NULL
""",
    "loads": """
SELECT
  t."id" AS "load_id",
  t."dataset" AS "dataset",
  t."file_name" AS "file_name",
  t."sha256" AS "sha256",
  t."format" AS "format",
  t."options" AS "options",
  t."notes" AS "notes",
  t."loaded_at" AS "loaded_at",
  t."new" AS "new",
  t."revised" AS "revised",
  t."unchanged" AS "unchanged",
  w."retracted_at" AS "retracted_at",
  w."reason" AS "retraction_reason"
FROM _load t LEFT JOIN _retraction w ON w.load_id = t.id
""",
    "runs": """
SELECT
  t."id" AS "run_id",
  t."started_at" AS "started_at",
  t."finished_at" AS "finished_at",
  t."computed" AS "computed",
  t."withdrawn" AS "withdrawn",
  t."skipped" AS "skipped",
  t."failed" AS "failed",
  t."software" AS "software",
  t."dropped" AS "dropped"
FROM _run t
""",
    "results": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  r."parameters" AS "parameters",
  r."method_version" AS "method_version",
  r."fingerprint" AS "fingerprint",
  r."notes" AS "notes",
  r."run_id" AS "run_id",
  r."retired_run_id" AS "retired_run_id",
  r.is_current AS "is_current",
  r."id" AS "result_id",
  r."version" AS "version"
FROM _result r
WHERE r.version IS NOT NULL
""",
    "lineage": """
SELECT
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."id" AS "result_id",
  r."version" AS "version",
  s."id" AS "slice_id",
  s."kind" AS "kind",
  s.area AS "input_area",
  s.sex AS "input_sex",
  s.period_start AS "period_start",
  s.period_end AS "period_end",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w)), s.load_id) ELSE s.load_id END AS "load_id",
  s.result_id AS "derived_by"
FROM _lineage l JOIN _slice s ON s.id = l.slice_id JOIN _result r ON r.id = l.result_id
WHERE r.version IS NOT NULL
""",
    "upstream_results": """
SELECT
  u."result_id" AS "result_id",
  u.upstream_id AS "upstream_id"
FROM _upstream u JOIN _result r ON r.id = u.result_id
WHERE r.version IS NOT NULL
""",
    "variants": """
SELECT
  t."job" AS "job",
  t."variant" AS "variant",
  t."parameters" AS "parameters",
  t."selection" AS "selection"
FROM _variant t
""",
    "problems": """
SELECT
  p."dataset" AS "dataset",
  p."variant" AS "variant",
  p."area" AS "area",
  p."sex" AS "sex",
  p."year" AS "year",
  p."job" AS "job",
  p."period_start" AS "period_start",
  p."period_end" AS "period_end",
  p."state" AS "state",
  p."reason" AS "reason",
  p."run_id" AS "run_id"
FROM _problem p JOIN _checkpoint c ON c.job = p.job AND c.variant = p.variant AND c.dataset = p.dataset AND c.area = p.area AND c.run_id = p.run_id
""",
    "releases": """
SELECT
  t."name" AS "name",
  t."created_at" AS "created_at",
  t."last_run" AS "run_id",
  t."last_load" AS "load_id",
  t."results" AS "results",
  t."out_of_date" AS "out_of_date",
  t."note" AS "note"
FROM _release t
""",
    "release_results": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  r."id" AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "population_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "date",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('population') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END AND NOT (s.qualifier = 'old-borders')
""",
    "deaths_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('deaths') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END
""",
    "births_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('births') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END
""",
    "exposures_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id",
  o."cohort" AS "cohort"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('exposure') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END
""",
    "migration_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id",
  CASE s.kind WHEN 'net-migration' THEN 'net' ELSE s.kind END AS "flow",
  (s.qualifier = 'visitors') AS "visitors"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('immigration', 'emigration', 'net-migration') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END
""",
    "loaded_rates_by_release": """
SELECT
  e.name AS "release",
  s."dataset" AS "dataset",
  s."area" AS "area",
  s."sex" AS "sex",
  s."period_start" AS "period_start",
  s."period_end" AS "period_end",
  s."year" AS "year",
  o."age_start" AS "age_start",
  o."age_end" AS "age_end",
  o."value" AS "value",
  CASE WHEN s.load_id IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) THEN COALESCE((SELECT MAX(d.load_id) FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.area = s.area AND z.dataset = s.dataset AND z.digest = s.digest AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load), s.load_id) ELSE s.load_id END AS "load_id",
  s."kind" AS "kind"
FROM _release e CROSS JOIN _slice s JOIN _observation o ON o.slice_id = s.id
WHERE s.kind IN ('mortality-rate', 'fertility-rate', 'sex-ratio-at-birth') AND CASE WHEN s.result_id IS NULL THEN s.load_id <= e.last_load ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND r.run_id <= e.last_run) END AND CASE WHEN s.result_id IS NULL THEN s.id = COALESCE((SELECT z.id FROM _slice z JOIN _delivery d ON d.slice_id = z.id WHERE z.year = s.year AND z.dataset = s.dataset AND z.area = s.area AND z.kind = s.kind AND z.sex = s.sex AND z.period_start = s.period_start AND z.period_end = s.period_end AND z.qualifier = s.qualifier AND d.load_id NOT IN (SELECT w.load_id FROM _retraction w WHERE w.id <= e.last_retraction) AND d.load_id <= e.last_load ORDER BY d.load_id DESC LIMIT 1), 0) ELSE EXISTS (SELECT 1 FROM _result r WHERE r.id = s.result_id AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)) END
""",
    "age_accuracy_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."kind" AS "kind",
  x."indicator" AS "indicator",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."grade" AS "grade",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _age_accuracy x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "backtest_scores_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."breakdown" AS "breakdown",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."comparisons" AS "comparisons",
  x."mean_error" AS "mean_error",
  x."mean_absolute_error" AS "mean_absolute_error",
  x."mean_absolute_relative_error" AS "mean_absolute_relative_error",
  x."coverage_80" AS "coverage_80",
  x."coverage_95" AS "coverage_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _backtest_score x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "backtests_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."measure" AS "measure",
  x."horizon" AS "horizon",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."projected" AS "projected",
  x."observed" AS "observed",
  x."error" AS "error",
  x."relative_error" AS "relative_error",
  x."within_80" AS "within_80",
  x."within_95" AS "within_95",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _backtest x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "cohort_balances_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_start" AS "population_start",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _cohort_balance x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "cohort_fertility_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."cumulated" AS "cumulated",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _cohort_fertility x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "cohort_life_tables_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."ex" AS "ex",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _cohort_life_table x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "completeness_by_age_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."death_rate_above" AS "death_rate_above",
  x."residual_rate_above" AS "residual_rate_above",
  x."seg" AS "seg",
  x."ggb_seg" AS "ggb_seg",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _completeness x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "decompositions_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."base_area" AS "base_area",
  x."base_sex" AS "base_sex",
  x."base_period_start" AS "base_period_start",
  x."base_period_end" AS "base_period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."base_value" AS "base_value",
  x."component" AS "component",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."contribution" AS "contribution",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _decomposition x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "education_paths_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."primary_pupils" AS "primary_pupils",
  x."secondary_pupils" AS "secondary_pupils",
  x."teachers" AS "teachers",
  x."new_teachers" AS "new_teachers",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _education_path x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "education_structures_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."category" AS "category",
  x."seniority" AS "seniority",
  x."per_primary_pupil" AS "per_primary_pupil",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _education_structure x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "findings_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."severity" AS "severity",
  x."code" AS "code",
  x."kind" AS "kind",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."expected" AS "expected",
  x."score" AS "score",
  x."details" AS "details",
  x."message" AS "message",
  x."advice" AS "advice",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _finding x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "forecast_parameters_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."component" AS "component",
  x."method" AS "method",
  x."parameter" AS "parameter",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."normalisation" AS "normalisation",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _forecast_parameter x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "growth_instants_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."population" AS "population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."neighbours" AS "neighbours",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _growth_instant x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "growth_intervals_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."population_end" AS "population_end",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."implied_net_migration" AS "implied_net_migration",
  x."net_migration" AS "net_migration",
  x."discrepancy" AS "discrepancy",
  x."person_years" AS "person_years",
  x."mean_population" AS "mean_population",
  x."annual_growth" AS "annual_growth",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _growth_interval x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "growth_laws_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."law" AS "law",
  x."formula" AS "formula",
  x."origin" AS "origin",
  x."a" AS "a",
  x."b" AS "b",
  x."c" AS "c",
  x."d" AS "d",
  x."rms_residual" AS "rms_residual",
  x."reason" AS "reason",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _growth_law x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "growth_values_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."law" AS "law",
  x."fitted" AS "fitted",
  x."observed" AS "observed",
  x."residual" AS "residual",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _growth_value x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "indicators_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _indicator x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "leslie_eigenvalues_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _leslie_eigenvalue x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "leslie_matrices_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."first_row" AS "first_row",
  x."subdiagonal" AS "subdiagonal",
  x."reproductive_value" AS "reproductive_value",
  x."cumulated_fertility" AS "cumulated_fertility",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _leslie_matrix x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "life_tables_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mx" AS "mx",
  x."qx" AS "qx",
  x."ax" AS "ax",
  x."lx" AS "lx",
  x."dx" AS "dx",
  x."person_years" AS "person_years",
  x."person_years_above" AS "person_years_above",
  x."ex" AS "ex",
  x."survival_ratio" AS "survival_ratio",
  x."force_of_mortality" AS "force_of_mortality",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _life_table x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "malthusian_populations_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."solution" AS "solution",
  x."growth_rate" AS "growth_rate",
  x."birth_rate" AS "birth_rate",
  x."death_rate" AS "death_rate",
  x."life_expectancy" AS "life_expectancy",
  x."rising_groups" AS "rising_groups",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _malthusian_population x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "projection_components_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."population_start" AS "population_start",
  x."births" AS "births",
  x."deaths" AS "deaths",
  x."net_migration" AS "net_migration",
  x."population_end" AS "population_end",
  x."migration_shortfall" AS "migration_shortfall",
  x."internal_migration" AS "internal_migration",
  x."adjustment" AS "adjustment",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _projection_component x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "projection_indicators_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  r."job" AS "job",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."indicator" AS "indicator",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  x."median" AS "median",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _projection_indicator x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "projection_rates_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."period_start" AS "period_start",
  x."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."mortality" AS "mortality",
  x."survival_ratio" AS "survival_ratio",
  x."fertility" AS "fertility",
  x."net_migration" AS "net_migration",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _projection_rate x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "projections_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  x."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  x."median" AS "median",
  x."lower_80" AS "lower_80",
  x."upper_80" AS "upper_80",
  x."lower_95" AS "lower_95",
  x."upper_95" AS "upper_95",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _projection x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "rates_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."measure" AS "measure",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."value" AS "value",
  x."lower" AS "lower",
  x."upper" AS "upper",
  x."level" AS "level",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _rate x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "renewal_births_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."births" AS "births",
  x."initial_births" AS "initial_births",
  x."stable_births" AS "stable_births",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _renewal_birth x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "renewal_densities_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  x."year" AS "year",
  x."date" AS "date",
  x."age" AS "age",
  x."density" AS "density",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _renewal_density x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "renewal_roots_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."root" AS "root",
  x."real_part" AS "real_part",
  x."imaginary_part" AS "imaginary_part",
  x."wave_length" AS "wave_length",
  x."coefficient_real" AS "coefficient_real",
  x."coefficient_imaginary" AS "coefficient_imaginary",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _renewal_root x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "school_ages_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _school_age x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "school_stages_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  x."date" AS "date",
  x."stage" AS "stage",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population" AS "population",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _school_stage x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
    "stable_populations_by_release": """
SELECT
  e.name AS "release",
  r."dataset" AS "dataset",
  r."variant" AS "variant",
  r."area" AS "area",
  r."sex" AS "sex",
  r."year" AS "year",
  r."job" AS "job",
  r."period_start" AS "period_start",
  r."period_end" AS "period_end",
  x."age_start" AS "age_start",
  x."age_end" AS "age_end",
  x."population_share" AS "population_share",
  x."death_share" AS "death_share",
  x."survival" AS "survival",
  x."person_years" AS "person_years",
  x."relative_survival" AS "relative_survival",
  x."solution" AS "solution",
  r.id AS "result_id",
  r."version" AS "version"
FROM _release e CROSS JOIN _result r JOIN _stable_population x ON x.result_id = r.id
WHERE r.run_id <= e.last_run AND (r.retired_run_id IS NULL OR r.retired_run_id > e.last_run)
""",
}


def upgrade() -> None:
    op.create_table(
        "_age_accuracy",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("grade", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_age_accuracy")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_area",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("country", sa.Text(), nullable=False),
        sa.Column("parent", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["parent"], ["_area.code"], name=op.f("fk_area_parent")),
        sa.PrimaryKeyConstraint("code", name=op.f("pk_area")),
    )
    op.create_table(
        "_backtest",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("horizon", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("projected", sa.Double(), nullable=False),
        sa.Column("observed", sa.Double(), nullable=False),
        sa.Column("error", sa.Double(), nullable=False),
        sa.Column("relative_error", sa.Double(), nullable=True),
        sa.Column("within_80", sa.Integer(), nullable=True),
        sa.Column("within_95", sa.Integer(), nullable=True),
        sa.Column("median", sa.Double(), nullable=True),
        sa.Column("lower_80", sa.Double(), nullable=True),
        sa.Column("upper_80", sa.Double(), nullable=True),
        sa.Column("lower_95", sa.Double(), nullable=True),
        sa.Column("upper_95", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_backtest")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_backtest_score",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("breakdown", sa.Text(), nullable=False),
        sa.Column("horizon", sa.Integer(), nullable=True),
        sa.Column("age_start", sa.Integer(), nullable=True),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("comparisons", sa.Integer(), nullable=False),
        sa.Column("mean_error", sa.Double(), nullable=False),
        sa.Column("mean_absolute_error", sa.Double(), nullable=False),
        sa.Column("mean_absolute_relative_error", sa.Double(), nullable=True),
        sa.Column("coverage_80", sa.Double(), nullable=True),
        sa.Column("coverage_95", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_backtest_score")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_cohort_balance",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("population_start", sa.Double(), nullable=False),
        sa.Column("deaths", sa.Double(), nullable=False),
        sa.Column("net_migration", sa.Double(), nullable=True),
        sa.Column("population_end", sa.Double(), nullable=False),
        sa.Column("residual", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_cohort_balance")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_cohort_fertility",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("cumulated", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_cohort_fertility")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_cohort_life_table",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("mx", sa.Double(), nullable=False),
        sa.Column("qx", sa.Double(), nullable=False),
        sa.Column("ax", sa.Double(), nullable=False),
        sa.Column("lx", sa.Double(), nullable=False),
        sa.Column("dx", sa.Double(), nullable=False),
        sa.Column("person_years", sa.Double(), nullable=False),
        sa.Column("ex", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_cohort_life_table")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_completeness",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("death_rate_above", sa.Double(), nullable=True),
        sa.Column("residual_rate_above", sa.Double(), nullable=True),
        sa.Column("seg", sa.Double(), nullable=True),
        sa.Column("ggb_seg", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_completeness")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_dataset",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("is_derived", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_dataset")),
    )
    op.create_table(
        "_decomposition",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("base_area", sa.Text(), nullable=False),
        sa.Column("base_sex", sa.Text(), nullable=False),
        sa.Column("base_period_start", sa.Date(), nullable=False),
        sa.Column("base_period_end", sa.Date(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("base_value", sa.Double(), nullable=False),
        sa.Column("component", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("contribution", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_decomposition")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_education_path",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("primary_pupils", sa.Double(), nullable=False),
        sa.Column("secondary_pupils", sa.Double(), nullable=False),
        sa.Column("teachers", sa.Double(), nullable=False),
        sa.Column("new_teachers", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_education_path")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_education_structure",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("category", sa.Text(), nullable=False),
        sa.Column("seniority", sa.Integer(), nullable=True),
        sa.Column("per_primary_pupil", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_education_structure")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_finding",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=True),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("expected", sa.Double(), nullable=True),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("details", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("advice", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_finding")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_forecast_parameter",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("component", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("parameter", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=True),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("normalisation", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_forecast_parameter")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_growth_instant",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("annual_growth", sa.Double(), nullable=False),
        sa.Column("growth_rate", sa.Double(), nullable=True),
        sa.Column("birth_rate", sa.Double(), nullable=True),
        sa.Column("death_rate", sa.Double(), nullable=True),
        sa.Column("neighbours", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_growth_instant")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_growth_interval",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("population_start", sa.Double(), nullable=False),
        sa.Column("population_end", sa.Double(), nullable=False),
        sa.Column("births", sa.Double(), nullable=True),
        sa.Column("deaths", sa.Double(), nullable=True),
        sa.Column("implied_net_migration", sa.Double(), nullable=True),
        sa.Column("net_migration", sa.Double(), nullable=True),
        sa.Column("discrepancy", sa.Double(), nullable=True),
        sa.Column("person_years", sa.Double(), nullable=False),
        sa.Column("mean_population", sa.Double(), nullable=False),
        sa.Column("annual_growth", sa.Double(), nullable=False),
        sa.Column("growth_rate", sa.Double(), nullable=True),
        sa.Column("birth_rate", sa.Double(), nullable=True),
        sa.Column("death_rate", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_growth_interval")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_growth_law",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("law", sa.Text(), nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("origin", sa.Double(), nullable=True),
        sa.Column("a", sa.Double(), nullable=True),
        sa.Column("b", sa.Double(), nullable=True),
        sa.Column("c", sa.Double(), nullable=True),
        sa.Column("d", sa.Double(), nullable=True),
        sa.Column("rms_residual", sa.Double(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_growth_law")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_growth_value",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("law", sa.Text(), nullable=False),
        sa.Column("fitted", sa.Double(), nullable=True),
        sa.Column("observed", sa.Double(), nullable=True),
        sa.Column("residual", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_growth_value")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_indicator",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.Column("level", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_indicator")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_indicator_definition",
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("meaning", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("indicator", name=op.f("pk_indicator_definition")),
    )
    op.create_table(
        "_intake",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("path_hash", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_intake")),
    )
    op.create_table(
        "_layout",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("groups", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_layout")),
    )
    op.create_table(
        "_leslie_eigenvalue",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("root", sa.Integer(), nullable=False),
        sa.Column("real_part", sa.Double(), nullable=False),
        sa.Column("imaginary_part", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_leslie_eigenvalue")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_leslie_matrix",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("first_row", sa.Double(), nullable=False),
        sa.Column("subdiagonal", sa.Double(), nullable=True),
        sa.Column("reproductive_value", sa.Double(), nullable=False),
        sa.Column("cumulated_fertility", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_leslie_matrix")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_life_table",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("mx", sa.Double(), nullable=False),
        sa.Column("qx", sa.Double(), nullable=False),
        sa.Column("ax", sa.Double(), nullable=False),
        sa.Column("lx", sa.Double(), nullable=False),
        sa.Column("dx", sa.Double(), nullable=False),
        sa.Column("person_years", sa.Double(), nullable=False),
        sa.Column("person_years_above", sa.Double(), nullable=False),
        sa.Column("ex", sa.Double(), nullable=False),
        sa.Column("survival_ratio", sa.Double(), nullable=True),
        sa.Column("force_of_mortality", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_life_table")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_lineage",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "slice_id", name=op.f("pk_lineage")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_malthusian_population",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("solution", sa.Integer(), nullable=False),
        sa.Column("growth_rate", sa.Double(), nullable=False),
        sa.Column("birth_rate", sa.Double(), nullable=True),
        sa.Column("death_rate", sa.Double(), nullable=True),
        sa.Column("life_expectancy", sa.Double(), nullable=True),
        sa.Column("rising_groups", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_malthusian_population")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_observation",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=True),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("cohort", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("slice_id", "position", name=op.f("pk_observation")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_projection",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("median", sa.Double(), nullable=True),
        sa.Column("lower_80", sa.Double(), nullable=True),
        sa.Column("upper_80", sa.Double(), nullable=True),
        sa.Column("lower_95", sa.Double(), nullable=True),
        sa.Column("upper_95", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_projection")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_projection_component",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("population_start", sa.Double(), nullable=False),
        sa.Column("births", sa.Double(), nullable=False),
        sa.Column("deaths", sa.Double(), nullable=False),
        sa.Column("net_migration", sa.Double(), nullable=False),
        sa.Column("population_end", sa.Double(), nullable=False),
        sa.Column("migration_shortfall", sa.Double(), nullable=False),
        sa.Column("internal_migration", sa.Double(), nullable=True),
        sa.Column("adjustment", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_projection_component")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_projection_indicator",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.Column("level", sa.Double(), nullable=True),
        sa.Column("median", sa.Double(), nullable=True),
        sa.Column("lower_95", sa.Double(), nullable=True),
        sa.Column("upper_95", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_projection_indicator")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_projection_rate",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("mortality", sa.Double(), nullable=False),
        sa.Column("survival_ratio", sa.Double(), nullable=True),
        sa.Column("fertility", sa.Double(), nullable=True),
        sa.Column("net_migration", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_projection_rate")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_rate",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("lower", sa.Double(), nullable=True),
        sa.Column("upper", sa.Double(), nullable=True),
        sa.Column("level", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_rate")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_release",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("last_run", sa.Integer(), nullable=False),
        sa.Column("last_load", sa.Integer(), nullable=False),
        sa.Column("last_retraction", sa.Integer(), nullable=False),
        sa.Column("results", sa.Integer(), nullable=False),
        sa.Column("out_of_date", sa.Integer(), nullable=False),
        sa.Column("seal", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_release")),
    )
    op.create_table(
        "_renewal_birth",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("births", sa.Double(), nullable=False),
        sa.Column("initial_births", sa.Double(), nullable=False),
        sa.Column("stable_births", sa.Double(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_renewal_birth")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_renewal_density",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("density", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_renewal_density")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_renewal_root",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("root", sa.Integer(), nullable=False),
        sa.Column("real_part", sa.Double(), nullable=False),
        sa.Column("imaginary_part", sa.Double(), nullable=False),
        sa.Column("wave_length", sa.Double(), nullable=True),
        sa.Column("coefficient_real", sa.Double(), nullable=False),
        sa.Column("coefficient_imaginary", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_renewal_root")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("software", sa.Text(), nullable=False),
        sa.Column("computed", sa.Integer(), nullable=True),
        sa.Column("withdrawn", sa.Integer(), nullable=True),
        sa.Column("skipped", sa.Integer(), nullable=True),
        sa.Column("failed", sa.Integer(), nullable=True),
        sa.Column("dropped", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
    )
    op.create_table(
        "_school_age",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_school_age")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_school_stage",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_school_stage")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_stable_population",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("age_start", sa.Integer(), nullable=False),
        sa.Column("age_end", sa.Integer(), nullable=True),
        sa.Column("population_share", sa.Double(), nullable=False),
        sa.Column("death_share", sa.Double(), nullable=True),
        sa.Column("survival", sa.Double(), nullable=True),
        sa.Column("person_years", sa.Double(), nullable=True),
        sa.Column("relative_survival", sa.Double(), nullable=True),
        sa.Column("solution", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("result_id", "position", name=op.f("pk_stable_population")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_upstream",
        sa.Column("result_id", sa.Integer(), nullable=False),
        sa.Column("upstream_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("result_id", "upstream_id", name=op.f("pk_upstream")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_variant",
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("variant", sa.Text(), nullable=False),
        sa.Column("parameters", sa.Text(), nullable=False),
        sa.Column("selection", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("job", "variant", name=op.f("pk_variant")),
    )
    op.create_table(
        "_checkpoint",
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("variant", sa.Text(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("up_to_date", sa.Integer(), nullable=False),
        sa.Column("skipped", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["_run.id"], name=op.f("fk_checkpoint_run_id")),
        sa.PrimaryKeyConstraint("job", "variant", "dataset", "area", name=op.f("pk_checkpoint")),
    )
    op.create_table(
        "_load",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=False),
        sa.Column("loaded_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("new", sa.Integer(), nullable=False),
        sa.Column("revised", sa.Integer(), nullable=False),
        sa.Column("unchanged", sa.Integer(), nullable=False),
        sa.Column("last_run", sa.Integer(), nullable=False),
        sa.Column("seal", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["dataset"], ["_dataset.name"], name=op.f("fk_load_dataset")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_load")),
    )
    op.create_table(
        "_problem",
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("variant", sa.Text(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("slot", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["_run.id"], name=op.f("fk_problem_run_id")),
        sa.PrimaryKeyConstraint(
            "job", "variant", "dataset", "area", "run_id", "slot", name=op.f("pk_problem")
        ),
    )
    op.create_index(op.f("ix_problem_area_year"), "_problem", ["area", "year"], unique=False)
    op.create_table(
        "_result",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("variant", sa.Text(), nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("slot", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=True),
        sa.Column("method_version", sa.Integer(), nullable=False),
        sa.Column("parameters", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("retired_run_id", sa.Integer(), nullable=True),
        sa.Column("staged_run", sa.Integer(), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["area"], ["_area.code"], name=op.f("fk_result_area")),
        sa.ForeignKeyConstraint(
            ["retired_run_id"], ["_run.id"], name=op.f("fk_result_retired_run_id")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["_run.id"], name=op.f("fk_result_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_result")),
        sa.UniqueConstraint(
            "job", "variant", "dataset", "area", "slot", "version", name="uq_result_version"
        ),
    )
    op.create_index(op.f("ix_result_area_year"), "_result", ["area", "year"], unique=False)
    op.create_index(op.f("ix_result_staged_run"), "_result", ["staged_run"], unique=False)
    op.create_index(
        "uq_result_current",
        "_result",
        ["job", "variant", "dataset", "area", "slot"],
        unique=True,
        sqlite_where=sa.text("is_current = 1"),
        postgresql_where=sa.text("is_current"),
    )
    op.create_table(
        "_retraction",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("retracted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("restored", sa.Integer(), nullable=False),
        sa.Column("removed", sa.Integer(), nullable=False),
        sa.Column("last_run", sa.Integer(), nullable=False),
        sa.Column("last_load", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["load_id"], ["_load.id"], name=op.f("fk_retraction_load_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_retraction")),
        sa.UniqueConstraint("load_id", name=op.f("uq_retraction_load_id")),
    )
    op.create_table(
        "_slice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("dataset", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("area", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("period_end", sa.Date(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("qualifier", sa.Text(), nullable=False),
        sa.Column("layout_id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("token", sa.BigInteger(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=True),
        sa.Column("result_id", sa.Integer(), nullable=True),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.CheckConstraint(
            "(load_id IS NULL) <> (result_id IS NULL)", name=op.f("ck_slice_origin")
        ),
        sa.CheckConstraint("period_start <= period_end", name=op.f("ck_slice_period")),
        sa.ForeignKeyConstraint(["area"], ["_area.code"], name=op.f("fk_slice_area")),
        sa.ForeignKeyConstraint(["dataset"], ["_dataset.name"], name=op.f("fk_slice_dataset")),
        sa.ForeignKeyConstraint(["layout_id"], ["_layout.id"], name=op.f("fk_slice_layout_id")),
        sa.ForeignKeyConstraint(["load_id"], ["_load.id"], name=op.f("fk_slice_load_id")),
        sa.ForeignKeyConstraint(["result_id"], ["_result.id"], name=op.f("fk_slice_result_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_slice")),
    )
    op.create_index(op.f("ix_slice_area_year"), "_slice", ["area", "year"], unique=False)
    op.create_index(
        op.f("ix_slice_dataset_is_current_area_token"),
        "_slice",
        ["dataset", "is_current", "area", "token"],
        unique=False,
    )
    op.create_index(op.f("ix_slice_result_id"), "_slice", ["result_id"], unique=False)
    op.create_index(
        "uq_slice_current",
        "_slice",
        ["dataset", "area", "kind", "sex", "period_start", "period_end", "qualifier"],
        unique=True,
        sqlite_where=sa.text("is_current = 1"),
        postgresql_where=sa.text("is_current"),
    )
    op.create_table(
        "_delivery",
        sa.Column("slice_id", sa.Integer(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["load_id"], ["_load.id"], name=op.f("fk_delivery_load_id")),
        sa.ForeignKeyConstraint(["slice_id"], ["_slice.id"], name=op.f("fk_delivery_slice_id")),
        sa.PrimaryKeyConstraint("slice_id", "load_id", name=op.f("pk_delivery")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "_packed_values",
        sa.Column("slice_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["slice_id"], ["_slice.id"], name=op.f("fk_packed_values_slice_id")
        ),
        sa.PrimaryKeyConstraint("slice_id", name=op.f("pk_packed_values")),
    )
    connection = op.get_bind()
    for name, select in VIEWS.items():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS{select}")
        else:
            # Replacing keeps users' grants and their own views, but can only append columns.
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS{select}")
