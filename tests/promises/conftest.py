import pytest

from tests.promises.inputs import write_inputs


@pytest.fixture(scope="session")
def inputs(tmp_path_factory, fixtures):
    """A folder of example files, to be read only."""
    folder = tmp_path_factory.mktemp("inputs")
    write_inputs(folder, fixtures)
    return folder
