"""The Workbench's settings, which are stored in the project. docs/model-file.md has the format."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Callable

from ...core.errors import GeostatError
from ...i18n import tr
from ...toolbox import settings as kinds
from ...toolbox.settings import Setting
from .earlier_settings import LAST_FLAT_FORMAT, migrated

FORMAT = 4
SCOPE, KEY = "geostatistics", "workbench"
#: A file is stored as an object with this one key, so that it can be told from a text.
PATH = "path"
#: By the settings' names, as JSON holds them. A layer is named by its id.
Values = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Section:
    """The settings that are stored under one `key`. The first is the data."""

    key: str
    settings: Sequence[Setting[Any]]
    #: These hold for one field of the data, and do not follow the user to the next.
    per_field: Collection[Setting[Any]] = ()
    #: These go back to their defaults when other data are chosen.
    per_layer: Collection[Setting[Any]] = ()

    def setting(self, name: str) -> Setting[Any] | None:
        """By its name in Processing."""
        return next((each for each in self.settings if each.name == name), None)


@dataclass(frozen=True)
class Session:
    """Settings at their defaults are left out."""

    #: By the keys of their sections.
    settings: dict[str, Values] = field(default_factory=dict)
    #: By `Setup.data_key`.
    by_field: dict[str, Values] = field(default_factory=dict)
    #: The x, y and value of each feature that EXCLUDE names, by `Setup.data_key`.
    places: dict[str, list[list[Any]]] = field(default_factory=dict)
    #: The text of each model that the user has set, by the field and the mean that it is for.
    models: dict[str, str] = field(default_factory=dict)
    #: The “report” and the “command” of the last run by a release that wrote no recipes.
    last_run: dict[str, str] = field(default_factory=dict)

    def of(self, section: Section, field: str = "") -> Setup:
        """With the own settings of this `field`, or else of the one that is chosen."""
        return Setup(self, section, field)

    def mentions(self, layer: str) -> bool:
        """Whether any job has the layer with this id among its settings."""
        return self.without([layer]) != self

    def without(self, layers: Collection[str]) -> Session:
        """With no setting that names one of these ids."""

        def rest(value: Any) -> Any:
            if isinstance(value, list):
                return [each for each in value if each not in layers]
            if isinstance(value, dict):
                return {key: each for key, each in value.items() if key not in layers}
            return "" if value in layers else value

        return self._with_values(rest)

    def with_paths(self, change: Callable[[str], str]) -> Session:
        """With each file and folder at another path."""
        return self._with_values(lambda v: {PATH: change(v[PATH])} if _is_path(v) else v)

    def _with_values(self, change: Callable[[Any], Any]) -> Session:
        def changed(groups: dict[str, Values]) -> dict[str, Values]:
            return {
                key: {name: change(value) for name, value in own.items()}
                for key, own in groups.items()
            }

        return replace(self, settings=changed(self.settings), by_field=changed(self.by_field))

    def to_json(self) -> str:
        """As the project holds it."""
        return json.dumps({"format": FORMAT, **vars(self)}, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str, sections: Iterable[Section] = ()) -> Session:
        """Of any format. What it holds for these `sections` must be their settings."""
        try:
            data = json.loads(text)
            version = data.pop("format")
            if version not in range(1, FORMAT + 1):
                raise KeyError("format")
            data = migrated(data) if version <= LAST_FLAT_FORMAT else data
            session = cls(**{key: _checked(key, value) for key, value in data.items()})
            for section in sections:
                _require_known(session, section)
        except KeyError as error:
            raise _unreadable(error.args[0]) from error
        except (ValueError, TypeError, AttributeError) as error:
            raise _unreadable("format") from error
        return session


@dataclass(frozen=True)
class Setup:
    """One section of a session, read by its settings."""

    session: Session
    section: Section
    other_field: str = ""

    def __getitem__(self, setting: Setting[Any]) -> Any:
        own = self.section.setting(setting.name) or setting
        stored = self._shared
        if own in self.section.per_field:
            stored = {**stored, **self.session.by_field.get(self.data_key, {})}
        if own.name == "FIELD" and self.other_field:
            return self.other_field
        return _loaded(stored[own.name]) if own.name in stored else own.default

    @property
    def layer(self) -> str:
        """The id of the layer that is its data."""
        return str(self._shared.get("INPUT", ""))

    @property
    def field(self) -> str:
        """The field that is its data."""
        return self.other_field or str(self._shared.get("FIELD", ""))

    @property
    def data_key(self) -> str:
        """What the settings of one field are stored under."""
        return json.dumps([self.layer, self.field], ensure_ascii=False)

    def differs(self, setting: Setting[Any]) -> bool:
        """From its default."""
        return not _is_default(self.section.setting(setting.name) or setting, self[setting])

    def given(self) -> dict[Setting[Any], Any]:
        """Those that differ from their defaults."""
        return {each: self[each] for each in self.section.settings if self.differs(each)}

    def changed(self, values: Mapping[Setting[Any], Any]) -> Setup:
        """What went with a layer that is replaced goes back to its default."""
        section = self.section
        wanted = {each.name: value for each, value in values.items()}
        moved = {s.name for s, v in values.items() if _stored(s, v) != _stored(s, self[s])}
        dropped = [s for s in section.settings if getattr(s, "layer", None) in moved]
        dropped += section.per_layer if section.settings[0].name in moved else ()
        shared = dict(self._shared)
        for each in section.settings:
            if each not in section.per_field and (each.name in wanted or each in dropped):
                _put(shared, each, wanted.get(each.name, each.default))
        settings = _with(self.session.settings, section.key, shared)
        setup = replace(self, session=replace(self.session, settings=settings))
        own = dict(self.session.by_field.get(setup.data_key, {}))
        for each in (each for each in section.per_field if each.name in wanted):
            # An earlier release may have stored one value for all the fields.
            _put(own, each, wanted[each.name], even_default=each.name in shared)
        by_field = _with(self.session.by_field, setup.data_key, own)
        return replace(setup, session=replace(setup.session, by_field=by_field))

    @property
    def _shared(self) -> Values:
        return self.session.settings.get(self.section.key, {})


def _put(values: Values, setting: Setting[Any], value: Any, even_default: bool = False) -> None:
    values.pop(setting.name, None)
    if even_default or not _is_default(setting, value):
        values[setting.name] = _stored(setting, value)


def _with(groups: dict[str, Values], key: str, values: Values) -> dict[str, Values]:
    return {name: own for name, own in {**groups, key: values}.items() if own}


def _is_default(setting: Setting[Any], value: Any) -> bool:
    empty: tuple[object, ...] = (None, "", (), [], {})
    return bool(value == setting.default or (value in empty and setting.default in empty))


def _stored(setting: Setting[Any], value: Any) -> Any:
    if value and isinstance(setting, (kinds.File, kinds.ModelFile)):
        return {PATH: value}
    return list(value) if isinstance(value, tuple) else value


def _loaded(value: Any) -> Any:
    if _is_path(value):
        return value[PATH]
    return tuple(value) if isinstance(value, list) else value


def _is_path(value: Any) -> bool:
    return isinstance(value, dict) and list(value) == [PATH] and isinstance(value[PATH], str)


def _checked(key: str, value: Any) -> Any:
    inner = {"settings": dict, "by_field": dict, "places": list, "models": str, "last_run": str}
    kind = inner[key]
    if not isinstance(value, dict) or not all(isinstance(v, kind) for v in value.values()):
        raise KeyError(key)
    return value


def _require_known(session: Session, section: Section) -> None:
    groups = [session.settings.get(section.key, {})]
    groups += session.by_field.values() if section.per_field else ()
    for name, value in (item for group in groups for item in group.items()):
        setting = section.setting(name)
        if setting is None or not _fits(setting, _loaded(value)):
            raise KeyError(name)


def _fits(setting: Setting[Any], value: Any) -> bool:
    if isinstance(setting, kinds.Choice):
        return value in setting.options
    if isinstance(setting, (kinds.Quantity, kinds.Flag)):
        return isinstance(value, (int, float)) or value is setting.default
    if isinstance(setting.default, dict):
        return isinstance(value, dict)
    return isinstance(value, (str, tuple)) or value is setting.default


def _unreadable(key: str) -> GeostatError:
    return GeostatError(
        tr(
            "The Workbench settings in this project cannot be read (“{key}”), perhaps "
            "because a newer version saved them. Update the plugin; they stay until you "
            "change a setting.",
            key=key,
        )
    )
