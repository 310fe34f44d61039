"""The key `meter_w`, which `[losses]` and `[zones]` share."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from gridloss.settings.base import BadValue, NotNegative

ByPhases = NotNegative | tuple[NotNegative, NotNegative, NotNegative]


def _is_watts(value: Any) -> bool:
    listed = value if isinstance(value, list | tuple) and len(value) == 3 else [value]
    return all(isinstance(each, int | float) and not isinstance(each, bool) and each >= 0 for each in listed)


def _in_one_of_its_forms(value: Any) -> Any:
    by_type = value.values() if isinstance(value, dict) and value else [value]
    if not isinstance(value, str) and not all(map(_is_watts, by_type)):
        raise BadValue(
            "give watts, 0 or more: one figure; three, for 1, 2 and 3 phases, as [1, 2, 3]; or either for each "
            "`meter_type`, as { electronic = 0.5, other = [1, 2, 3] }",
            "indique vatios, 0 o más: una cifra; tres, para 1, 2 y 3 fases, como [1, 2, 3]; o lo mismo para cada "
            "`meter_type`, como { electronico = 0.5, other = [1, 2, 3] }",
        )
    return value


MeterWatts = Annotated[ByPhases | dict[str, ByPhases], BeforeValidator(_in_one_of_its_forms)]
