import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.pictures import manual, tutorials  # noqa: F401, as importing a module adds its scenes
from tools.pictures.camera import SCENES

for name in sys.argv[1:] or SCENES:
    with TemporaryDirectory() as folder:
        SCENES[name](Path(folder))
