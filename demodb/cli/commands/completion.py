import click

from demodb.cli.context import example


@click.command(
    "completion",
    epilog=example(
        'eval "$(demodb completion bash)"    # in ~/.bashrc; likewise for zsh',
        "demodb completion fish > ~/.config/fish/completions/demodb.fish",
    ),
)
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes the Tab key complete names.

    It completes commands, options, views, jobs, charts and parameters, and from the database its
    areas, datasets, variants, indicators and releases.
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    root = click.get_current_context().find_root().command
    click.echo(completer(root, {}, "demodb", "_DEMODB_COMPLETE").source())
