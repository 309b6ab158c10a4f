import pytest
from studies import screens


@pytest.fixture(scope="session")
def laws(tmp_path_factory):
    return tmp_path_factory.mktemp("laws")


@pytest.fixture
def shared_laws(cache, laws, monkeypatch):
    monkeypatch.setenv("COINTEGRA_CACHE", str(laws))


@pytest.fixture
def real_shares():
    if not screens.REAL.exists():
        pytest.skip("the share prices may not be redistributed, and ../shared/real is absent")
    return screens.log_prices("sp452")
