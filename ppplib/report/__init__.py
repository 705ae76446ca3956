"""Result files: a page for the public official, tables for the planner and JSON for programs."""

from .document import read_result
from .folder import check_folder, write_results

__all__ = ["check_folder", "read_result", "write_results"]
