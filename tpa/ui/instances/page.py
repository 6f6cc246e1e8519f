"""Where the instance comes from on the left, what it is on the right, its data below."""

import streamlit as st

from tpa.system.errors import InputError
from tpa.ui import session
from tpa.ui.instances import ready_made, upload
from tpa.ui.instances.data import show_data
from tpa.ui.instances.summary import show_summary
from tpa.ui.shell import show_error

_SOURCES = {
    "upload": ":material/upload: Upload",
    "generate": ":material/casino: Generate",
    "example": ":material/auto_stories: Examples",
}


def show_instances() -> None:
    st.header("Choose an instance", anchor=False)
    left, right = st.columns(2, border=True)
    below = st.container()
    source = left.segmented_control(
        "Source",
        list(_SOURCES),
        default="upload",
        required=True,
        format_func=_SOURCES.__getitem__,
        key="instances_source",
        label_visibility="collapsed",
        persist_state="session",
    )
    try:
        with left:
            if source == "upload":
                problem = upload.ask(right, below)
            elif source == "generate":
                problem = ready_made.ask_random()
            else:
                problem = ready_made.ask_example()
    except InputError as error:
        with right:
            show_error(error)
        return
    if problem is not None:
        session.choose_instance(problem)
        with right:
            show_summary(problem)
        with below:
            show_data(problem)
