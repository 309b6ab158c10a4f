import pytest
from studies import screens


@pytest.fixture
def real_shares():
    if not screens.REAL.exists():
        pytest.skip("the share prices may not be redistributed, and ../shared/real is absent")
    return screens.log_prices("sp452")
