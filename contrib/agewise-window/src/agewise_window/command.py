"""The command that starts the window."""

import contextlib
import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import click

_LOOPBACK = "127.0.0.1"


@click.command()
@click.argument("folder", default=".", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--port", default=0, metavar="N", type=click.IntRange(0, 65535), help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def main(folder: Path, port: int, no_browser: bool) -> None:
    """Open Agewise's window in your browser. FOLDER holds your studies and data; by default it is the current one."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise click.ClickException(f"Port {port} cannot be used: {reason}. Leave out --port, for a free one.") from None
    host, token = f"{_LOOPBACK}:{listener.getsockname()[1]}", secrets.token_urlsafe(32)
    address = f"http://{host}/?token={token}"

    def announce() -> None:
        click.echo(f"Agewise's window is at {address}\nPress Ctrl+C here to stop it.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    # NiceGUI looks for its storage when it is imported. We keep nothing there, but it must not look outside the folder.
    os.environ["NICEGUI_STORAGE_PATH"] = str(folder / f".unused-{secrets.token_hex(8)}")
    from agewise_window.server import serve

    with contextlib.suppress(KeyboardInterrupt):
        serve(folder, listener, host, token, announce)
    # A fit may still be running on its thread. It saves nothing, and Python would either wait for it or crash in it.
    os._exit(0)
