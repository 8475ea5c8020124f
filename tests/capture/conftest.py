import pytest
from capture_support import judge, save


@pytest.fixture
def check(tmp_path):
    """Judge a `Board`, or a file's content."""
    return lambda content, *options: judge(save(tmp_path, content), *options)
