"""A laptop's 1920x1080 at 200% leaves 960x540, less the task bar and a title bar."""

import json
import os
import subprocess
import sys
from pathlib import Path

WIDTH, HEIGHT = 960, 540 - 48


def test_the_window_and_every_dialog_fit_a_laptop_at_200_per_cent(tmp_path):
    (tmp_path / "screen.json").write_text(json.dumps({"screens": [{"name": "laptop", "width": 1920, "height": 1080}]}))
    # A relative name, since a colon would end the platform's option.
    settings = {"QT_QPA_PLATFORM": "offscreen:configfile=screen.json", "QT_SCALE_FACTOR": "2"}
    environment = os.environ | settings | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-m", "tests.ui.dialog_walk", tmp_path]
    ended = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 0, ended.stderr
    found = json.loads(ended.stdout)
    assert found["screen"] == [960, 540]
    assert set(found["kinds"]) <= set(found["sizes"]), "open the new dialog in dialog_walk.py"
    assert not {name: size for name, size in found["sizes"].items() if size[0] > WIDTH or size[1] > HEIGHT}
