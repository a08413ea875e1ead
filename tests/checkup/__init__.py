import pytest

# Rewrite the helper's assertions, so that a failed replay shows which value differs.
pytest.register_assert_rewrite("tests.checkup.replaying")
