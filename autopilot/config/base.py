"""What the models of all YAML files share."""

import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

FORMAT_VERSION = 1


def _as_choice(value: object) -> object:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def single_spaced(text: str) -> str:
    """The form in which names are kept, whatever spaces and accents an editor saved."""
    return " ".join(unicodedata.normalize("NFC", text).split())


AnyCase = BeforeValidator(_as_choice)
Name = Annotated[str, Field(max_length=256), AfterValidator(single_spaced)]


class BadKeyError(ValueError):
    """Lets a check of a whole section say which key, and so which line, is at fault."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    """A frozen group of keys, which may be written in any case."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )
    synonyms: ClassVar[Mapping[str, str]] = {}
    """Second names of keys. Each field also takes its second name as a validation alias."""

    @model_validator(mode="before")
    @classmethod
    def _tidy_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        tidy, given = {}, set()
        for written, value in data.items():
            key = str(written).lower()
            field = cls.synonyms.get(key, key)
            if field in given:
                raise BadKeyError(written, f"'{field}' is already given. Keep one of the two.")
            given.add(field)
            tidy[key if field in cls.model_fields else written] = value
        # A heading whose lines are all commented out reads as null.
        return {k: v for k, v in tidy.items() if v is not None or not cls._is_heading(k)}

    @classmethod
    def _is_heading(cls, key: str) -> bool:
        field = cls.model_fields.get(key)
        return field is not None and (
            isinstance(field.default, Section) or get_origin(field.annotation) is tuple
        )


class Document(Section):
    """The top level of a file."""

    version: int = Field(
        default=FORMAT_VERSION, ge=1, description="The version of the file format."
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer_format(cls, data: Any) -> Any:
        """Runs before the keys are checked, since a newer format's keys would look misspelt."""
        entries = data.items() if isinstance(data, Mapping) else ()
        version = next((value for key, value in entries if str(key).lower() == "version"), None)
        try:
            is_newer = float(str(version)) > FORMAT_VERSION
        except ValueError:
            return data  # Absent, or nonsense that the field itself reports.
        if is_newer:
            raise BadKeyError(
                "version",
                f"this is format {version}, and this release reads up to {FORMAT_VERSION}. "
                "Please upgrade ksp-autopilot.",
            )
        return data
