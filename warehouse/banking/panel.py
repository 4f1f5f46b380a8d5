"""The crisis panel, with countries under one name: the BIS gives codes, and tables of crises give names."""

import pandas as pd

from models.shared.errors import InsufficientData
from warehouse.block import Block

HOME = "South Africa"
# fmt: off
COUNTRIES = {
    "AR": "Argentina", "AT": "Austria", "AU": "Australia", "BE": "Belgium", "BG": "Bulgaria", "BR": "Brazil",
    "CA": "Canada", "CH": "Switzerland", "CL": "Chile", "CN": "China", "CO": "Colombia", "CY": "Cyprus",
    "CZ": "Czech Republic", "DE": "Germany", "DK": "Denmark", "EE": "Estonia", "ES": "Spain", "FI": "Finland",
    "FR": "France", "GB": "United Kingdom", "GR": "Greece", "HK": "Hong Kong", "HR": "Croatia", "HU": "Hungary",
    "ID": "Indonesia", "IE": "Ireland", "IL": "Israel", "IN": "India", "IS": "Iceland", "IT": "Italy", "JP": "Japan",
    "KR": "Korea", "LT": "Lithuania", "LU": "Luxembourg", "LV": "Latvia", "MA": "Morocco", "MK": "North Macedonia",
    "MT": "Malta", "MX": "Mexico", "MY": "Malaysia", "NL": "Netherlands", "NO": "Norway", "NZ": "New Zealand",
    "PE": "Peru", "PH": "Philippines", "PL": "Poland", "PT": "Portugal", "RO": "Romania", "RS": "Serbia",
    "RU": "Russia", "SA": "Saudi Arabia", "SE": "Sweden", "SG": "Singapore", "SI": "Slovenia",
    "SK": "Slovak Republic", "TH": "Thailand", "TR": "Türkiye", "US": "United States", "ZA": HOME,
}
_OTHER_NAMES = {
    "china, p.r.": "CN", "china, p.r.: mainland": "CN", "czechia": "CZ", "hong kong sar": "HK", "korea, rep.": "KR",
    "republic of korea": "KR", "south korea": "KR", "macedonia, fyr": "MK", "the netherlands": "NL",
    "russian federation": "RU", "slovakia": "SK", "turkey": "TR", "turkiye": "TR", "uk": "GB", "usa": "US",
    "united states of america": "US",
}
# fmt: on
_CODES = {key.casefold(): code for code, name in COUNTRIES.items() for key in (code, name)} | _OTHER_NAMES

PAPER_COUNTRIES = tuple(COUNTRIES[code] for code in ("AT", "BE", "DE", "ES", "FI", "IE", "IT", "FR", "NL", "PT"))
PAPER_YEARS = (1985, 2010)


def crisis_years(crises: Block) -> pd.DataFrame:
    """A row a year and a column a country."""
    rows = crises.family("crisis_years")
    if rows.empty:
        raise InsufficientData("no crisis dates are held; ingest a table of banking crises (country, start, end)")
    country = rows["member"].map(lambda name: COUNTRIES.get(_CODES.get(name.casefold(), ""), name))
    return rows.groupby([rows["period"].dt.year, country])["value"].max().unstack()


def by_country(crises: Block, family: str) -> pd.DataFrame:
    """A BIS family with a column a country; groups such as the euro area are left out."""
    wide = crises.wide(family)
    return wide[[code for code in wide if code in COUNTRIES]].rename(columns=COUNTRIES)
