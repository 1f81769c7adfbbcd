"""An xarray object as a long table, by the CF conventions that vantage applies to NetCDF files."""

import re
import sys
from typing import Any

import numpy as np
import pandas as pd

from . import InputError

# Each column's CF attribute with its values, and the names that suggest it.
_ROLES = {
    "station": ("cf_role", r"timeseries_id", r"((station|site|sensor|location|stn)_?)?(id|code|number)|station|site|sensor"),
    "name": ("standard_name", r"platform_name", r"((station|site|location)_?)?name"),
    "lon": ("units", r"degrees?_?(east|e)", r"(x|nav_)?(lon|long|longitude)"),
    "lat": ("units", r"degrees?_?(north|n)", r"(x|nav_)?(lat|latitude)"),
    "x": ("standard_name", r"projection_x_coordinate", r"x|easting"),
    "y": ("standard_name", r"projection_y_coordinate", r"y|northing"),
}


def is_xarray(data: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset)


def time_dimension(data: Any) -> str | None:
    for dimension in data.dims:
        if data[dimension].dtype.kind == "M" or str(dimension).lower() in ("time", "t", "date", "datetime", "valid_time"):
            return str(dimension)
    return None


def _place_columns(data: Any, space: set[str], name: str) -> dict[str, Any]:
    """The variables that tell the places apart: ids and names for stations, and a pair of coordinates."""
    fixed = {str(key): variable for key, variable in data.variables.items() if variable.dims and set(variable.dims) <= space}
    found = {}
    for role, (attribute, values, names) in _ROLES.items():
        keys = [key for key in fixed if re.fullmatch(values, str(fixed[key].attrs.get(attribute)).lower())]
        keys += [key for key in fixed if re.fullmatch(names, key.lower())]
        if keys:
            found[role] = fixed[keys[0]]
    pair = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(found)), ())
    columns = {role: found[role] for role in pair}
    if len(space) > 1:
        if {dimension for variable in columns.values() for dimension in variable.dims} != space:
            raise InputError(f"{name}: the dimensions {sorted(space)} are no grid of lon and lat or x and y; select one")
        return columns
    (dimension,) = space
    if dimension in fixed and fixed[dimension].to_index().nlevels == 1 and dimension not in pair:
        found.setdefault("station", fixed[dimension])
    if "name" in found or not pair:
        found.setdefault("station", found.get("name", data[dimension].variable))
    return {role: found[role] for role in ("station", "name") if role in found} | columns


def _as_written(variable: Any) -> Any:
    """Bytes as text, and single precision with its own digits, which name a grid's cells."""
    values = variable.values
    if values.dtype == np.float32:
        values = values.astype(str).astype(np.float64)
    elif values.dtype.kind in "SO":
        values = np.array([item.decode(errors="replace") if isinstance(item, bytes) else item for item in values.tolist()])
    return variable.dims, values


def _header(key: object, variable: Any) -> str:
    unit = str(variable.attrs.get("units", "1"))
    return str(key) if unit in ("", "1") else f"{key} ({unit})"


def long_frame(data: Any, name: str) -> pd.DataFrame:
    """A row for each time and each place that holds a value."""
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name=data.name or "value")
    time = time_dimension(data)
    if time is None:
        raise InputError(f"{name}: none of the dimensions {list(data.dims)} holds dates or is named time")
    bounds = data[time].attrs.get("bounds", f"{time}_bnds")
    fields = {
        key: variable.variable
        for key, variable in data.data_vars.items()
        if time in variable.dims and variable.ndim > 1 and variable.dtype.kind in "fiub" and key != bounds
    }
    space = {dimension for variable in fields.values() for dimension in variable.dims} - {time}
    single = [dimension for dimension in space if data.sizes[dimension] == 1 and len(space) > 1]
    space -= set(single)
    if len(space) not in (1, 2):
        raise InputError(f"{name}: expected a dimension of stations or two of a grid beside {time}, and found {list(data.dims)}")
    places = {role: _as_written(variable) for role, variable in _place_columns(data, space, name).items()}
    values = {_header(key, field): field.isel(dict.fromkeys(single, 0), missing_dims="ignore") for key, field in fields.items()}
    sizes = {dimension: data.sizes[dimension] for dimension in (time, *sorted(space))}
    columns = {role: sys.modules["xarray"].Variable(*column) for role, column in places.items()} | values
    frame = pd.DataFrame({header: column.set_dims(sizes).values.ravel() for header, column in columns.items()})
    frame.insert(0, "time", data[time].to_index().repeat(len(frame) // max(1, sizes[time])))
    holds = frame[list(values)].notna().any(axis="columns").to_numpy().reshape(sizes[time], -1).any(axis=0)
    return frame.loc[np.tile(holds, sizes[time])].reset_index(drop=True)
