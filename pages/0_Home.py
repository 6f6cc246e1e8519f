from tpa.ui.home import show_home
from tpa.ui.shell import page

with page("Home"):
    show_home()
