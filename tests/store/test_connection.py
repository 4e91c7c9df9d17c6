"""What cannot be opened gets a short message, and no password is ever printed or stored."""

import socket
from pathlib import Path

import pytest
from sqlalchemy import make_url

import demodb
from demodb.store.models.base import Base
from tests.support import office
from tests.support.databases import execute, snapshot

PASSWORD = "s3cr3t-w0rd"
COMMANDS = (["status"], ["run"], ["upgrade"], ["verify"], ["init"], ["backup", "copy.sqlite"])


def refusal(result):
    assert (result.exit_code, result.stdout) == (1, ""), result.output
    assert len(result.stderr.splitlines()) <= 2
    return result.stderr


@pytest.mark.parametrize("kind", ["text", "another program's"])
def test_a_file_that_is_no_demodb_database_is_refused_and_left_alone(cli, tmp_path, kind):
    path = tmp_path / "other.db"
    if kind == "text":
        path.write_text("kind,area,value\n" * 100)
    else:
        execute(path, "CREATE TABLE customers (name text)")
    before = path.read_bytes()
    for command in (*COMMANDS, ["load", office.write(tmp_path / "deaths.csv", office.deaths())]):
        assert "is not a demodb database" in refusal(cli("--db", path, *command))
    assert path.read_bytes() == before


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_only_init_and_load_create_a_missing_database(cli, copies, kind):
    target = copies.unused(kind)
    for command in (*COMMANDS[:4], COMMANDS[5], ["log"], ["release", "one"], ["retract", 1]):
        assert "There is no demodb database" in refusal(cli("--db", target, *command))
    assert not Path(target).exists()
    assert demodb.connect(target).load(office.deaths()).files[0].load_id == 1


def test_an_unreachable_server_is_named_without_the_password(cli, sqlite_target):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        server = f"127.0.0.1:{unheard.getsockname()[1]}"
        for url in (
            f"postgresql://ana:{PASSWORD}@{server}/chile",
            f"postgresql://ana@{server}/chile?password={PASSWORD}",
        ):
            for arguments in (("--db", url, "init"), ("--db", sqlite_target, "backup", url)):
                message = refusal(cli(*arguments))
                assert "Cannot connect to postgresql://ana" in message
                assert server in message
                assert PASSWORD not in message + repr(demodb.connect(url))


@pytest.mark.parametrize(
    "address",
    [
        f"postgresql://ana:{PASSWORD}@localhost:port/chile",
        f"postgresql://ana:x@{PASSWORD}@localhost/chile",
        f"postgresql://ana:x@{PASSWORD}?y@localhost/chile",
        f"postgresql:/ana:{PASSWORD}@localhost/chile",
        f"mysql://ana:{PASSWORD}@localhost/chile",
        f"host=localhost password={PASSWORD}",
    ],
)
def test_an_address_that_cannot_be_read_is_not_repeated(address):
    with pytest.raises(demodb.DemodbError, match="A URL reads") as refused:
        demodb.connect(address)
    assert PASSWORD not in str(refused.value)


@pytest.mark.parametrize("arguments", ["{} status", "status {}", "status --db={}", "load {}"])
def test_a_url_in_the_wrong_place_is_not_repeated_with_its_password(cli, arguments):
    result = cli(*arguments.format(f"postgresql://ana:{PASSWORD}@localhost/chile").split())
    assert result.exit_code in (1, 2)
    assert PASSWORD not in result.output


def test_a_password_that_works_is_neither_printed_nor_stored(
    postgres, cli, tmp_path, sqlite_target
):
    plain = postgres.url(postgres.new_database(None))
    url = make_url(plain).set(password=PASSWORD).render_as_string(hide_password=False)
    path = office.write(tmp_path / "all.csv", office.population(), office.deaths())
    said = [cli("--db", sqlite_target, "backup", url)]
    commands = (["load", path], ["run"], ["release", "r"], ["log"], ["explain", "e0"], ["verify"])
    said += [cli("--db", url, *command) for command in commands]
    assert [result.exit_code for result in said] == [0] * 7
    said += [cli("--db", url, "sql", "select nothing"), cli("--db", url, "backup", url)]
    assert PASSWORD not in "".join(result.output for result in said)
    assert PASSWORD not in str(snapshot(plain, Base.metadata.tables))
