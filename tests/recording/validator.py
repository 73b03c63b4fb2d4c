"""The official BIDS validator, run without permission to use the network."""

import json
import os
import subprocess
from pathlib import Path

import pytest


def bids_errors(root):
    bundle = Path(pytest.importorskip("bids_validator_deno").__file__).with_name(
        "bids-validator.js"
    )
    deno = pytest.importorskip("deno").find_deno_bin()
    permissions = ["--no-prompt", "--allow-read", "--allow-env", "--allow-sys=osRelease"]
    done = subprocess.run(
        [deno, "run", *permissions, bundle, root, "--json"],
        capture_output=True,
        env={**os.environ, "DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(root.parent / "deno")},
    )
    report = json.loads(done.stdout)
    assert report["summary"]["totalFiles"] > 5
    return [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"]
