"""Find the examples in a page of the manual, and run them."""

import os
import re
import subprocess
import sysconfig

# A block of code, and the block of text right after it, which is what it prints.
EXAMPLE = re.compile(
    r"^```(python|sh)\n(.*?)^```\n(?:```text\n(.*?)^```)?", re.M | re.S
)
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def examples_in(text):
    """Shell blocks that install, or that need files of the reader's, are left out."""
    blocks = EXAMPLE.findall(text)
    return [b for b in blocks if b[0] == "python" or not re.search("pip |DATA", b[1])]


def run_example(language, code, namespace, capsys):
    """Returns what it printed. The Python blocks of a page share their `namespace`."""
    if language == "python":
        exec(compile(code, "example", "exec"), namespace)
        return capsys.readouterr().out
    command, environment = ["sh", "-ec", code], os.environ | {"PATH": PATH}
    return subprocess.check_output(command, env=environment, text=True)
