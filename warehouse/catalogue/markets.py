"""Share prices, oil, and foreign interest rates and output."""

from dataclasses import replace

from warehouse.catalogue.spec import BlockSpec, Frequency, Publisher, Series


def _index(name: str, code: str, description: str, publisher: Publisher, frequency: Frequency = "monthly") -> Series:
    return Series(
        name, (code,), description, unit="index", frequency=frequency, kind="index", plausible=(0.01, 1e9),
        publisher=publisher, zero="missing", since="1970-01-01", max_jump=3, required=False,
    )  # fmt: skip


def _rate(name: str, code: str, description: str, publisher: Publisher, frequency: Frequency) -> Series:
    return Series(
        name, (code,), description, unit="% a year", frequency=frequency, kind="rate", plausible=(-3, 30),
        publisher=publisher, since="1970-01-01", required=False,
    )  # fmt: skip


# Country: name, the World Bank's code, and the vendors' daily index.
_MARKETS = {
    "za": ("South Africa", "ZAF", "JSE_ALSI"),
    "us": ("United States", "USA", "DJIA"),
    "gb": ("United Kingdom", "GBR", "FTSE100"),
    "de": ("Germany", "DEU", "DAX"),
    "jp": ("Japan", "JPN", "NIKKEI225"),
    "cn": ("China", "CHN", "SHANGHAI"),
}


def _share_indices(country: str) -> tuple[Series, ...]:
    name, iso3, vendor_code = _MARKETS[country]
    monthly = f"Share prices, {name}, local currency, monthly mean"
    oecd = _index(f"shares_{country}_oecd", f"SPASTT01{country.upper()}M661N", f"{monthly} (OECD)", "fred")
    return (
        # The World Bank's series carries the foreign markets on, so only South Africa's needs to be current.
        replace(oecd, fresh=country == "za"),
        _index(f"shares_{country}_worldbank", f"GEM.DSTKMKTXN.{iso3}", f"{monthly} (World Bank)", "worldbank"),
        _index(f"shares_{country}_vendor", vendor_code, f"Share prices, {name}, daily close", "vendor", "daily"),
    )


MARKETS = BlockSpec(
    "markets",
    "Share indices, oil, foreign interest rates and foreign output.",
    series=(
        Series(
            "oil_usd", ("KBP5344M",), "Brent crude oil, monthly average", unit="dollars a barrel",
            frequency="monthly", kind="price", plausible=(1.5, 500), zero="missing", since="1980-01-01", max_jump=3,
        ),
        *(series for country in _MARKETS for series in _share_indices(country)),
        _index("msci_world", "MSCI_WORLD", "MSCI World, dollars, end of month", "vendor"),
        _index("dollar_index", "DTWEXBGS", "Nominal broad dollar index", "fred", "daily"),
        _index("us_real_gdp", "GDPC1", "Real GDP, United States", "fred", "quarterly"),
        _index("china_real_gdp", "GEM.NYGDPMKTPSAKN.CHN", "Real GDP, China", "worldbank", "quarterly"),
        _rate("us_policy_rate_pct", "FEDFUNDS", "Federal funds rate, monthly average", "fred", "monthly"),
        _rate("us_2y_yield_pct", "DGS2", "Two-year US Treasury yield", "fred", "daily"),
        _rate("us_10y_yield_pct", "DGS10", "Ten-year US Treasury yield", "fred", "daily"),
        *(
            _rate(f"{area.lower()}_policy_rate_bis_pct", f"WS_CBPOL.M.{area}", f"Policy rate, {name}", "bis", "monthly")
            for area, name in {"US": "United States", "XM": "euro area", "GB": "United Kingdom", "CN": "China"}.items()
        ),
        Series(
            "cds_5y_bp", ("ZA_CDS_5Y",), "Five-year sovereign CDS spread", unit="basis points", frequency="daily",
            kind="rate", plausible=(15, 5_000), publisher="vendor", zero="missing", max_jump=3, required=False,
        ),
    ),
)  # fmt: skip
