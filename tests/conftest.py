import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_data():
    """The folder of public TNTP networks, which may not be committed."""
    folder = os.environ.get("PPPLIB_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public TNTP networks: set PPPLIB_DATA to their folder")
    return Path(folder)
