"""A gateway's loop with nothing but the standard library: gateway.py [ADDRESS] [SLOTS]"""

import http.client
import json
import random
import sys
import time
import urllib.error
import urllib.request
from typing import Any


def poll(device: str) -> bool:
    """Put the radio here. This stand-in delivers four times in five."""
    return random.random() < 0.8


def exchange(url: str, report: dict[str, Any] | None = None) -> dict[str, Any]:
    """Returns the open slot. A report carries its slot's number, so it is safe to send again."""
    body = None if report is None else json.dumps(report).encode()
    request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
    while True:
        try:
            with urllib.request.urlopen(request, timeout=3) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            if error.code == 409:  # Out of step; the answer names the open slot.
                return json.load(error)
            if error.code < 500 and error.code != 429:
                sys.exit(error.read().decode())
        except (OSError, http.client.HTTPException) as error:
            print(f"Trying again: {error}", file=sys.stderr)
        time.sleep(1)


def main(address: str = "http://localhost:5080", slots: str = "10") -> None:
    schedule = exchange(f"{address}/slot")
    for _ in range(int(slots)):
        print(schedule["slot"], *schedule["devices"], sep="\t")
        outcomes = [{"device": device, "delivered": poll(device)} for device in schedule["devices"]]
        schedule = exchange(f"{address}/slot", {"slot": schedule["slot"], "outcomes": outcomes})


if __name__ == "__main__":
    main(*sys.argv[1:])
