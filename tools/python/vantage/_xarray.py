"""An xarray object as the variables of a NetCDF file, to which the readers then apply the CF conventions."""

import sys
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _native
from ._columns import date_arrays, dates_of

_TIME_UNITS = "seconds since 1970-01-01"
# What an unwritten value holds in a file that declares no fill value. xarray leaves these in.
_DEFAULT_FILLS = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36, "i2": -32767, "i4": -2147483647, "u2": 65535}


class CfVariable(NamedTuple):
    name: str
    dimensions: list[str]
    values: npt.NDArray[Any]
    """Numbers, or Unicode text."""
    attributes: dict[str, Any]
    """Each is text, or an array of numbers."""


@dataclass(frozen=True, eq=False)
class CfArrays:
    """A copy of the user's values."""

    variables: list[CfVariable]

    suffix = ".nc"

    def native(self, name: str) -> _native.Source:
        return _native.cf_source(name, self.variables)

    def fingerprint(self) -> list[bytes]:
        about = repr([(name, dimensions, attributes) for name, dimensions, _, attributes in self.variables])
        return [about.encode(), *(variable.values.tobytes() for variable in self.variables)]

    def file(self) -> bytes:
        """For `Study.save`. SciPy, which scikit-learn brings, writes it."""
        import xarray

        dataset = xarray.Dataset()
        for name, dimensions, values, attributes in self.variables:
            stored = values.astype(np.float64) if values.dtype.kind in "iu" and values.itemsize > 2 else values
            fill = {"_FillValue": attributes["_FillValue"].astype(stored.dtype)[0]} if "_FillValue" in attributes else {}
            dataset[name] = (dimensions, stored.astype(np.int32) if stored.dtype.kind == "u" else stored, attributes | fill)
        return bytes(dataset.to_netcdf(engine="scipy"))


def is_xarray(data: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(data, xarray.DataArray | xarray.Dataset)


def time_dimension(data: Any) -> str | None:
    for dimension in data.dims:
        if data[dimension].dtype.kind == "M" or str(dimension).lower() in ("time", "t", "date", "datetime", "valid_time"):
            return str(dimension)
    return None


def _attributes(variable: Any) -> dict[str, Any]:
    """As they apply to the values in memory, which xarray has usually unpacked and masked already."""
    links = {key: variable.encoding[key] for key in ("bounds", "climatology", "grid_mapping") if key in variable.encoding}
    given = links | variable.attrs
    if {"scale_factor", "add_offset", "_Unsigned"} & set(variable.encoding):
        given = {key: value for key, value in given.items() if not str(key).startswith("valid_")} | _unpacked_range(variable)
    if (fill := _DEFAULT_FILLS.get(f"{variable.dtype.kind}{getattr(variable.dtype, 'itemsize', 0)}")) is not None:
        given.setdefault("_FillValue", fill)
    return {
        str(key): value if isinstance(value, str) else np.array(value, dtype=_attribute_type(str(key), value)).ravel()
        for key, value in given.items()
        if isinstance(value, str) or (isinstance(value, int | float | np.number | np.ndarray | list | tuple) and _is_real(value))
    }


def _attribute_type(key: str, value: Any) -> Any:
    """The type of a valid range tells whether it is packed."""
    return np.int32 if key.startswith("valid_") and np.can_cast(np.asarray(value).dtype, np.int32) else np.float64


def _unpacked_range(variable: Any) -> dict[str, Any]:
    """xarray unpacks the values, and leaves their valid range as the file has it."""
    attrs, encoding = variable.attrs, variable.encoding
    given = np.ravel(attrs.get("valid_range", [attrs[key] for key in ("valid_min", "valid_max") if key in attrs]))
    ends = np.ravel(attrs.get("valid_range", [attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf)]))
    if given.size == 0 or ends.size != 2 or given.dtype.kind not in "fiu":
        return {}
    stored, ends = np.dtype(encoding.get("dtype", variable.dtype)), ends.astype(np.float64)
    scale, offset = float(encoding.get("scale_factor", 1)), float(encoding.get("add_offset", 0))
    if stored.kind == "f":
        return {"valid_range": np.sort(ends * scale + offset)}
    if given.dtype.kind == "f":
        ends = np.sort(np.round((ends - offset) / scale))
    elif str(encoding.get("_Unsigned")).lower() == "true" and ends[1] < 0:
        ends[1] += 256.0**stored.itemsize
    slack = np.array([-0.5, 0.5])  # half a step keeps the ends despite rounding
    return {"valid_range": np.sort((ends + slack) * scale + offset)}


def _is_real(value: Any) -> bool:
    return all(isinstance(item, int | float | np.integer | np.floating) for item in np.array(value, dtype=object).flat)


def _cf_variable(name: str, variable: Any) -> CfVariable | None:
    """Dates become numbers in their calendar. None for values that NetCDF cannot hold."""
    values, attributes = np.array(variable.values), _attributes(variable)
    first = values.flat[0] if values.size else None
    if values.dtype.kind in "MO" and (dates := dates_of(pd.Index(values.ravel()))) is not None:
        values = date_arrays(dates)[0].reshape(values.shape)
        attributes |= {"units": _TIME_UNITS, "calendar": "proleptic_gregorian"}
    elif calendar := getattr(first, "calendar", None):
        values = np.array(sys.modules["cftime"].date2num(values, _TIME_UNITS, calendar), dtype=np.float64)
        attributes |= {"units": _TIME_UNITS, "calendar": calendar}
    elif values.dtype.kind in "SUO" and not isinstance(first, tuple):
        texts = [
            item.decode(errors="replace") if isinstance(item, bytes) else "" if pd.isna(item) else item for item in values.flat
        ]
        values = np.char.strip(np.array(texts, dtype=str)).reshape(values.shape)
    elif values.dtype.kind in "iu" and "units" not in attributes and (np.abs(values.astype(np.float64)) >= 2.0**53).any():
        values = values.astype(str)  # ids with more digits than a double has
    elif values.dtype.kind in "bm":
        values = values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values.astype(np.float64)
    elif values.dtype.kind not in "fiu":
        return None
    return CfVariable(name, list(map(str, variable.dims)), values.astype(values.dtype.newbyteorder("="), copy=False), attributes)


def cf_arrays(data: Any) -> CfArrays:
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name=data.name or "value")
    time = time_dimension(data)
    for dimension in data.dims:
        # Rows with no times are counted. So are stations of which nothing is known: from 0, as an array's columns are.
        described = any(variable.dims == (dimension,) for variable in data.variables.values())
        if not described and (dimension == time or (time is not None and len(data.dims) == 2)):
            data = data.assign_coords({dimension: np.arange(data.sizes[dimension])})
    auxiliary = " ".join(str(name) for name in data.coords if name not in data.dims)
    variables = []
    for name, variable in data.variables.items():
        if found := _cf_variable(str(name), variable):
            if name in data.data_vars and auxiliary:
                found.attributes["coordinates"] = auxiliary
            variables.append(found)
    return CfArrays(variables)
