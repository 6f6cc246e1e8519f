"""The Vega libraries as one script, for charts that Streamlit does not draw. Needs no network."""

from contextlib import suppress
from functools import cache
from importlib.metadata import version

from tpa.system.atomic import write_whole
from tpa.system.children import run_to_its_end
from tpa.system.errors import TpaError
from tpa.system.paths import data_folder

_BUNDLE = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
_END = b"\n// end\n"


@cache
def vega_script() -> str:
    """Sets `window.vegaEmbed`, which draws Vega and Vega-Lite specifications."""
    file = data_folder() / "cache" / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError):
        if (script := file.read_bytes()).endswith(_END):
            return script.decode()
    # Bundling holds the GIL for seconds and never gives its memory back, so not in this process.
    failed, output, errors = run_to_its_end(_BUNDLE)
    if failed:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise TpaError(f"vl-convert-python could not prepare the charts: {cause}")
    script = output + _END
    with suppress(OSError):  # then it is only slower next time
        file.parent.mkdir(parents=True, exist_ok=True)
        write_whole(file, script)
    return script.decode()
