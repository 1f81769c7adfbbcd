"""The keywords that stand for flags. Generated from sim/settings/table.cpp by tools/generate/keywords.cpp."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

Source = str | PathLike[str] | ArrayLike
"""A path, a DataFrame, a NumPy array or an xarray object."""
Nodes = Source | Iterable[str | int]
"""Ids, a file or table of them, or the name of a column of the points."""


class PlaceKeywords(TypedDict, total=False):
    edges: Source | None
    """A graph file to use instead of nearest neighbours."""
    attributes: Source | None
    """A table of ids and numbers, such as costs, whose columns count as those of the points."""
    grid: Literal["auto"] | float | str | None
    """Add a grid of candidates this far apart: in km for lon,lat, or with a unit as in 0.25deg."""
    area: Source | None
    """The polygons that the grid fills; by default the stations' hull."""
    variables: str | Iterable[str] | Mapping[str, float] | None
    """What to read: columns of values, NetCDF variables, or values of a parameter column. A map such as {A: 2, B: 1}
    weighs several."""
    covariates: str | Iterable[str] | None
    """Numeric columns of the points, such as altitude, for places with no history."""
    covariance: Source | None
    """The stations' covariance in place of a history: a square table with ids, or .npy."""
    kernel: Mapping[str, Any] | None
    """A variogram in place of a history, such as {kind: exponential, range: 50, variance: 4}."""
    transform: Literal["auto", "none", "sqrt", "log"] | None
    """The scale on which the readings are modelled. Errors stay in the readings' units."""
    value_min: float | None
    """The least estimate; 0 by default if the readings come near 0 and none is below."""
    value_max: float | None
    """The greatest estimate."""
    noise: float | Iterable[float] | Literal["auto"] | str | Mapping[Any, float] | None
    """The noise variance of one reading, or a column of the points that has it. A list gives a case for each."""
    cost: str | ArrayLike | Mapping[Any, float] | None
    """The column of the points that has the cost of a reading."""
    target_rmse: float | Mapping[str, float] | None
    """Instead of a budget, the error to reach, with any network's losses counted. For several variables, a map from
    their names."""
    given: Nodes | Mapping[str, Nodes] | None
    """Your own design to score beside best, or several, each with a name. It sets the budget if there is none."""
    add: int | Iterable[int] | Literal["auto"] | None
    """Keep every station that still reports, and choose this many more. auto leaves the number to the budget or the
    target."""
    criterion: Literal["A", "D", "E"] | None
    """A: the least squared error. D: the most information, or entropy. E: the best worst case."""
    targets: Nodes | None
    """Where the error matters: a column of weights, or in a scenario a list of ids."""
    existing: Nodes | None
    """Stations that stay, outside the budget."""
    forbidden: Nodes | None
    """Stations, or files of polygons, that are off limits."""
    stopped: Literal["drop", "keep"] | None
    """Whether stations that have stopped reporting may be chosen."""
    spacing: float | None
    """The least distance between sites; km for lon,lat."""
    regions: str | None
    """The column of the points that has each station's region."""
    region_min: int | None
    """The fewest sites in each region."""
    region_max: int | None
    """The most sites in each region."""
    effort: float | None
    """How hard to search: it scales the work of best and of the bounds. 0 only descends from the starting designs."""
    discs: Literal["auto", "exact", "bounds", "off"] | bool | None
    """Compute the Gershgorin discs. With auto the radii are exact up to 50,000 nodes, and upper bounds above. A grid
    turns them off by default."""
    replay: Source | Iterable[Source] | None
    """Later readings to score each design on."""
    title: str | None
    """The title of the report; by default it names the data."""
    unit: str | None
    """The unit of the readings, if the file does not say; nothing is converted."""
    column: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    columns: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    id_column: str | None
    """The column of station ids."""
    time_column: str | None
    """The column of times."""
    where: str | Iterable[str] | Mapping[str, Any] | None
    """Keep only the rows with COLUMN=VALUE, or with COLUMN!=VALUE."""
    missing: str | float | Iterable[str | float] | None
    """A code for a missing reading, such as -999."""
    sheet: str | None
    """The sheet, layer or member of a file that has several; * takes all."""
    step: str | None
    """Average into steps of s, min, h, d or month; none turns alignment off."""
    time_zone: str | None
    """The zone of times that have no offset, such as Europe/Paris."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read 01/02/2024."""
    decimal: Literal["point", "comma"] | None
    """How to read 1,234."""
    header_line: int | None
    """The header's line in the readings, or else in the points; 0 if there is none."""
    skip_lines: int | None
    """How many lines to drop above a table with no header."""
    widths: int | Iterable[int] | None
    """The widths of fixed columns. The rest of a line is one more column."""
    time_format: str | None
    """The form of the times, as for strptime; none takes them as labels."""
    station_from: Literal["file", "folder"] | None
    """Where a file for each station has its id."""
    screen: Literal["auto", "keep_constant", "off"] | None
    """Whether to set aside faulty readings."""
    circular: bool | Literal["auto"] | None
    """The readings are directions in degrees."""
    encoding: str | None
    """The files' encoding, if it is not Unicode."""
    crs: str | None
    """The reference system of x and y, if the file does not say; or planar."""
    id_case: Literal["exact", "ignore"] | None
    """Whether Hill and HILL are two nodes."""
    null_island: Literal["keep", "drop"] | None
    """Whether lon,lat 0,0 is a place."""
    edge_values: Literal["weight", "distance"] | None
    """What the numbers in a graph file are."""
    closed_links: Literal["keep", "drop"] | None
    """Whether EPANET's closed pipes are edges."""


class ReconstructKeywords(TypedDict, total=False):
    variables: str | Iterable[str] | Mapping[str, float] | None
    """What to read: columns of values, NetCDF variables, or values of a parameter column. A map such as {A: 2, B: 1}
    weighs several."""
    column: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    columns: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    time_column: str | None
    """The column of times."""
    where: str | Iterable[str] | Mapping[str, Any] | None
    """Keep only the rows with COLUMN=VALUE, or with COLUMN!=VALUE."""
    missing: str | float | Iterable[str | float] | None
    """A code for a missing reading, such as -999."""
    sheet: str | None
    """The sheet, layer or member of a file that has several; * takes all."""
    step: str | None
    """Average into steps of s, min, h, d or month; none turns alignment off."""
    time_zone: str | None
    """The zone of times that have no offset, such as Europe/Paris."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read 01/02/2024."""
    decimal: Literal["point", "comma"] | None
    """How to read 1,234."""
    header_line: int | None
    """The header's line in the readings, or else in the points; 0 if there is none."""
    skip_lines: int | None
    """How many lines to drop above a table with no header."""
    widths: int | Iterable[int] | None
    """The widths of fixed columns. The rest of a line is one more column."""
    time_format: str | None
    """The form of the times, as for strptime; none takes them as labels."""
    station_from: Literal["file", "folder"] | None
    """Where a file for each station has its id."""
    screen: Literal["auto", "keep_constant", "off"] | None
    """Whether to set aside faulty readings."""
    circular: bool | Literal["auto"] | None
    """The readings are directions in degrees."""
    encoding: str | None
    """The files' encoding, if it is not Unicode."""
    crs: str | None
    """The reference system of x and y, if the file does not say; or planar."""


class FillKeywords(TypedDict, total=False):
    edges: Source | None
    """A graph file to use instead of nearest neighbours."""
    attributes: Source | None
    """A table of ids and numbers, such as costs, whose columns count as those of the points."""
    variables: str | Iterable[str] | Mapping[str, float] | None
    """What to read: columns of values, NetCDF variables, or values of a parameter column. A map such as {A: 2, B: 1}
    weighs several."""
    covariates: str | Iterable[str] | None
    """Numeric columns of the points, such as altitude, for places with no history."""
    transform: Literal["auto", "none", "sqrt", "log"] | None
    """The scale on which the readings are modelled. Errors stay in the readings' units."""
    value_min: float | None
    """The least estimate; 0 by default if the readings come near 0 and none is below."""
    value_max: float | None
    """The greatest estimate."""
    column: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    columns: Mapping[str, str] | None
    """The column of a role such as id, lon, lat, time or station: a header, a position such as #3, several joined as in
    A+B, or none."""
    id_column: str | None
    """The column of station ids."""
    time_column: str | None
    """The column of times."""
    where: str | Iterable[str] | Mapping[str, Any] | None
    """Keep only the rows with COLUMN=VALUE, or with COLUMN!=VALUE."""
    missing: str | float | Iterable[str | float] | None
    """A code for a missing reading, such as -999."""
    sheet: str | None
    """The sheet, layer or member of a file that has several; * takes all."""
    step: str | None
    """Average into steps of s, min, h, d or month; none turns alignment off."""
    time_zone: str | None
    """The zone of times that have no offset, such as Europe/Paris."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read 01/02/2024."""
    decimal: Literal["point", "comma"] | None
    """How to read 1,234."""
    header_line: int | None
    """The header's line in the readings, or else in the points; 0 if there is none."""
    skip_lines: int | None
    """How many lines to drop above a table with no header."""
    widths: int | Iterable[int] | None
    """The widths of fixed columns. The rest of a line is one more column."""
    time_format: str | None
    """The form of the times, as for strptime; none takes them as labels."""
    station_from: Literal["file", "folder"] | None
    """Where a file for each station has its id."""
    screen: Literal["auto", "keep_constant", "off"] | None
    """Whether to set aside faulty readings."""
    circular: bool | Literal["auto"] | None
    """The readings are directions in degrees."""
    encoding: str | None
    """The files' encoding, if it is not Unicode."""
    crs: str | None
    """The reference system of x and y, if the file does not say; or planar."""
    id_case: Literal["exact", "ignore"] | None
    """Whether Hill and HILL are two nodes."""
    null_island: Literal["keep", "drop"] | None
    """Whether lon,lat 0,0 is a place."""
    edge_values: Literal["weight", "distance"] | None
    """What the numbers in a graph file are."""
    closed_links: Literal["keep", "drop"] | None
    """Whether EPANET's closed pipes are edges."""
