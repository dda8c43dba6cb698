from datetime import datetime
from typing import Annotated

import typer

from spanlife_service.cli import display
from spanlife_service.cli.options import DataDir, open_database
from spanlife_service.logs import redact

app = typer.Typer(no_args_is_help=True, help="Add, list and remove the addresses that are told when a job ends.")


@app.command()
def add(
    name: Annotated[str, typer.Argument(help="Your own name for it.")],
    url: Annotated[str, typer.Argument(help="The http or https address to which each message is posted.")],
    data_dir: DataDir = None,
) -> None:
    """Add a webhook, and print the secret with which its messages are signed."""
    from spanlife_service.webhooks.store import add_webhook

    secret = add_webhook(open_database(data_dir), name, url)
    display.err.print(f"The secret of webhook '{name}' follows. Give it to the receiver: it is not shown again.")
    print(secret)


@app.command("list")
def list_all(data_dir: DataDir = None) -> None:
    """List the webhooks, and how their deliveries stand."""
    from spanlife_service.webhooks.store import list_webhooks

    found = list_webhooks(open_database(data_dir))
    for webhook in found:
        # Lines, since a table would cut or fold the address.
        print(f"{webhook.name}: {redact(webhook.url)}")
        print(f"  Messages waiting: {webhook.waiting}. Given up: {webhook.given_up}.")
        print(f"  Last delivery: {_time(webhook.delivered_at)}.")
        if webhook.failure:
            print(f"  Last failure: {_time(webhook.failed_at)} ({webhook.failure}).")
    if not found:
        print("There are no webhooks.")


@app.command()
def remove(name: str, data_dir: DataDir = None) -> None:
    """Remove a webhook, with the messages that still wait for it."""
    from spanlife_service.webhooks.store import remove_webhook

    remove_webhook(open_database(data_dir), name)
    print(f"Webhook '{name}' is removed.")


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC" if moment else "none"
