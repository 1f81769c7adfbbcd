"""What PySensors' SSPOR has and SensorPlacer has not, each with its replacement."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

_NO_BASIS = "fit learns a prior in the place of a basis, and study_.summary['prior'] describes it"
_CONSTRAINTS = "give options={...} with existing, forbidden, spacing or regions"
_REPLACEMENTS = {
    **dict.fromkeys(("basis", "basis_matrix_", "n_basis_modes", "update_n_basis_modes", "prefit_basis"), _NO_BASIS),
    **dict.fromkeys(("singular_values", "prior"), _NO_BASIS),
    **dict.fromkeys(("idx_constrained", "n_const_sensors", "constraint_option", "all_sensors", "r", "nx", "ny"), _CONSTRAINTS),
    **dict.fromkeys(("one_pt_energy_landscape", "two_pt_energy_landscape"), "use get_all_sensors() and study_.advice"),
    "optimizer": f"the search is built in; for CCQR give costs=, and for GQR {_CONSTRAINTS}",
    "sensor_costs": "give costs=",
    "n_sensors": "give it to SensorPlacer, or call set_number_of_sensors",
    "std": "use predict(y, return_std=True)",
}


def refuse_keywords(function: str, keywords: Iterable[str], otherwise: str) -> None:
    for name in keywords:
        raise TypeError(f"{function} takes no {name}: {_REPLACEMENTS.get(name, otherwise)}")


class NamesReplacements:
    """Turns the use of what SensorPlacer lacks into an error that says what to use."""

    if not TYPE_CHECKING:  # a type checker should go on rejecting these names

        def __new__(cls, *_: Any, **keywords: Any) -> Any:
            refuse_keywords(cls.__name__, sorted({"basis", "optimizer", "sensor_costs"} & set(keywords)), "")
            return super().__new__(cls)

        def __getattr__(self, name: str) -> NoReturn:
            if isinstance(own := getattr(type(self), name, None), property):
                own.fget(self)  # its own error, such as NotFittedError, is an AttributeError too and led here
            hint = f": {_REPLACEMENTS[name]}" if name in _REPLACEMENTS else ""
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")
