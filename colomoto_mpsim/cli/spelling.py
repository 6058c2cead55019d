"""The advice that results and messages give, in the command line's words."""

import re
import shlex

from colomoto_mpsim.results.pages.page import Page, Topic

_HINTS = {
    Topic.READOUTS: "--readout A,B",
    Topic.SPLIT: "--by {}",
    Topic.TIME: "--time stored",
    Topic.WINDOW: "--time 100:300",
    Topic.OUTPUT_EFFECTS: "--effects FILE",
    Topic.TABLE: "--format csv",
    Topic.PLOT: "--plot FILE",
    Topic.RANKING: "--rank {}",
    Topic.EFFECTS: "--robustness FILE",
    Topic.PLOT_EFFECTS: "--plot-effects FILE",
}
_ADVICE = {
    r"(use|a few) readouts": "--readout",
    r"such as time=\(100, 300\)": "--time 100:300",
    r"raise max_steps": "--max-steps",
    r"raise max_trials": "--max-trials",
    r"approximate=True": "--approximate",
    r"with simulate\(\) instead": "leave out --exact",
    r"with limit=": "--limit",
    r"with where=": "--where",
    r"reachable_from=": "--init",
    r"outputs are with simulate\(\)": "mpsim run",
}


def text_of(page: Page) -> str:
    """The page, with flags for its next steps."""
    page.hints = [
        hint._replace(call=_HINTS[hint.topic].format(shlex.quote(hint.subject)))
        for hint in page.hints
    ]
    return page.text()


def with_flags(message: str) -> str:
    """An error or a warning, with the flags for any arguments that it advises."""
    flags = [flag for advice, flag in _ADVICE.items() if re.search(advice, message)]
    return f"{message} (on the command line: {', '.join(flags)})" if flags else message
