"""Usage: qmp.py COMMAND [KEY=VALUE...]. Gives a command to the QEMU that runs this guest."""

import json
import sys
import time
import uuid
from io import FileIO
from typing import Any

PORT = "/dev/virtio-ports/qmp"
TRIES = 20


def execute(port: FileIO, command: str, arguments: dict[str, str]) -> Any:
    """Returns the error, if there is one."""
    tag = str(uuid.uuid4())
    request = {"execute": command, "arguments": arguments, "id": tag}
    port.write(json.dumps(request).encode() + b"\n")
    # Events come in between, and the first of them may be cut short.
    reply = next(line for line in port if tag.encode() in line)
    return json.loads(reply[reply.index(b"{") :]).get("error")


def main(command: str, *pairs: str) -> None:
    arguments = dict(pair.split("=", 1) for pair in pairs)
    with FileIO(PORT, "r+") as port:
        # An error on every call but the first, since QEMU's end stays connected.
        execute(port, "qmp_capabilities", {})
        for _ in range(TRIES):
            error = execute(port, command, arguments)
            if error is None:
                return
            # A device that was just removed holds on to its name and chardev for a moment.
            if "in use" not in error["desc"] and "Duplicate" not in error["desc"]:
                break
            time.sleep(0.25)
    sys.exit(f"{command}: {error['desc']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
