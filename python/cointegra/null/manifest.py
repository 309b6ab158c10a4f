"""A store's manifest: the settings that all its shards share."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from .. import _core
from ..base.checks import whole_number
from ..base.errors import InputError
from ..base.models import check_dimension, resolve_model
from .plan import Plan

FILE_NAME = "manifest.json"
FORMAT = "cointegra-store"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Manifest:
    """Everything that the draws depend on. `models` pairs each model's code with its n."""

    models: tuple[tuple[str, int], ...]
    dims: tuple[int, ...]
    grid_size: int | None
    seed: int
    keep_draws: bool
    sampler_version: int = _core.SAMPLER_VERSION

    def fingerprint(self) -> str:
        """Written into every shard, which ties it to these settings."""
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()

    def plan(self) -> Plan:
        laws = tuple(spec.law(n) for spec, n in (resolve_model(*pair) for pair in self.models))
        return Plan(laws, self.dims, self.seed).with_grid(self.grid_size)

    def differences(self, other: Manifest) -> list[str]:
        theirs = asdict(other)
        return [
            f"{name} is {value} in the store and {theirs[name]} in this call"
            for name, value in asdict(self).items()
            if value != theirs[name]
        ]

    def encode(self) -> bytes:
        content = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "made_by": _core.__version__,
            "settings": asdict(self),
        }
        return json.dumps(content, indent=1).encode() + b"\n"


def read_manifest(directory: Path) -> Manifest:
    path = directory / FILE_NAME
    if not path.is_file():
        raise InputError(f"{directory} is not a simulation store: it has no {FILE_NAME}")
    try:
        content = json.loads(path.read_bytes())
        if content["format"] != FORMAT:
            raise ValueError("it describes something else")
        version = whole_number("format_version", content["format_version"], 1, 10**6)
        if version <= FORMAT_VERSION:
            settings = content["settings"]
            manifest = Manifest(
                tuple(
                    (spec.code, n)
                    for spec, n in (resolve_model(*pair) for pair in settings["models"])
                ),
                tuple(sorted({check_dimension(dim) for dim in settings["dims"]})),
                settings["grid_size"],
                whole_number("seed", settings["seed"], 0, 2**64 - 1),
                bool(settings["keep_draws"]),
                whole_number("sampler_version", settings["sampler_version"], 1, 10**6),
            )
            if not (manifest.models and manifest.dims):
                raise ValueError("it lists no cell")
            manifest.plan()
            return manifest
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}); restore it from a copy") from None
    raise InputError(
        f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}; "
        "upgrade cointegra"
    )
