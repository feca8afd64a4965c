import sys

from aflux.errors import exit_status
from aflux.gallery.command import run_command

sys.exit(exit_status("make gallery", lambda: run_command(sys.argv[1:])))
