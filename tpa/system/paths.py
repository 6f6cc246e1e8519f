"""Where the user's data and the app's own files are."""

import os
from pathlib import Path

from platformdirs import user_data_path

_PACKAGE = Path(__file__).resolve().parents[1]


def data_folder() -> Path:
    """`TPA_HOME`, or the platform's user data folder. It may not exist yet."""
    chosen = os.environ.get("TPA_HOME")
    return Path(chosen).expanduser().absolute() if chosen else user_data_path("tpa", False)


def app_folder() -> Path:
    """The folder with streamlit_app.py, pages/, .streamlit/ and instances/.

    A wheel carries them inside the package; in a clone they are beside it.
    """
    bundled = _PACKAGE / "_app"
    return bundled if bundled.is_dir() else _PACKAGE.parent
