import pytest

# So that a report that fails its replay says where.
pytest.register_assert_rewrite("tests.checkup.replaying")
