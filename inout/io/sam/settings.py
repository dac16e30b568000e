"""Turn SAM's configuration file into settings. An option that is not built is refused by name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from inout.errors import InputError
from inout.io.files import File
from inout.io.sam.config import read_sam_config
from inout.io.validation import validated
from inout.stock import SamSettings, TuningFleet
from inout.stock.sam_settings import CATCH

CODES: dict[str, Mapping[Any, str]] = {
    "corFlag": {0: "independent", 1: "compound_symmetry", 2: "ar1"},
    "stockRecruitmentModelCode": {0: "random_walk", 1: "ricker", 2: "beverton_holt"},
    "keyBiomassTreat": {
        0: "ssb",
        1: "catch",
        2: "fishable",
        5: "total_biomass",
        6: "total_numbers",
    },
    "obsCorStruct": {"ID": "independent", "AR": "ar1"},
}
BY_FLEET_AND_AGE = {
    "keyLogFpar": "q_key",
    "keyQpow": "q_power_key",
    "keyVarObs": "obs_sd_key",
    "predVarObsLink": "variance_link_key",
    "keyCorObs": "obs_correlation_key",
}
OF_THE_CATCH = {"keyLogFsta": "f_state_key", "keyVarF": "f_sd_key"}
OFF_AT_ZERO = ("fixVarToWeight", "fracMixF", "fracMixN", "logNMeanAssumption", "initState")


def read_sam_settings(
    file: File, surveys: Sequence[TuningFleet], in_files: Sequence[str] = ()
) -> SamSettings:
    """The settings in a ``.cfg`` file, whose rows are the catch and then the `surveys`.

    Where the surveys were chosen from among those `in_files`, it may have a row for each of those.
    """
    rows, chosen = read_sam_config(file), [CATCH, *(fleet.name for fleet in surveys)]
    counts = {len(rows.get(option, ())) for option in (*BY_FLEET_AND_AGE, *OF_THE_CATCH)}
    is_for_all = 1 + len(in_files) in counts and set(chosen) <= {CATCH, *in_files}
    config = _Config(rows, file.name, [CATCH, *in_files] if is_for_all else chosen)
    if not config.rows:
        raise InputError(f"{file.name}: found no line such as $minAge. Give a SAM configuration.")
    found = config.settings([fleet.name for fleet in surveys if fleet.index.ndim == 1])
    config.refuse_the_rest()
    if config.problems:
        raise InputError(*config.problems)
    for name in (name for name, value in found.items() if isinstance(value, dict)):
        found[name] = {fleet: found[name][fleet] for fleet in chosen if fleet in found[name]}
    given = {name: value for name, value in found.items() if value not in (None, [], {})}
    return validated(SamSettings, given | {"source": file.name}, file.name)


@dataclass
class _Config:
    """Takes options out of `rows`, so that those left are the ones that are not built."""

    rows: dict[str, list[list[str]]]
    source: str
    fleets: list[str]
    problems: list[str] = field(default_factory=list)

    def settings(self, biomass_indices: list[str]) -> dict[str, Any]:
        """The keys of `SamSettings`."""
        found: dict[str, Any] = {
            "ages": self._pair("minAge and $maxAge", self._flat("minAge") + self._flat("maxAge")),
            "fbar_ages": self._pair("fbarRange", self._flat("fbarRange")),
            "n_sd_key": self._flat("keyVarLogN"),
            "f_correlation": self._choice("corFlag"),
            "recruitment": self._choice("stockRecruitmentModelCode"),
        }
        for option, name in OF_THE_CATCH.items():
            found[name] = self._of_the_catch(option)
        for option, name in BY_FLEET_AND_AGE.items():
            found[name] = self._by_fleet(option, self._matrix(option))
        plus = self._flat("maxAgePlusGroup")
        plus_groups = (
            {CATCH: plus[0]} if len(plus) == 1 else self._by_fleet("maxAgePlusGroup", plus)
        )
        treatments = self._by_fleet("keyBiomassTreat", self._flat("keyBiomassTreat"))
        structures = self._by_fleet("obsCorStruct", self._words("obsCorStruct"))
        shares = self._by_fleet("fracMixObs", self._flat("fracMixObs", float))
        return (
            found
            | self._catch_scaling()
            | {
                "last_age_is_plus_group": {name: flag == 1 for name, flag in plus_groups.items()},
                "obs_correlation": {
                    k: self._meaning("obsCorStruct", v) for k, v in structures.items()
                },
                "heavy_tails": {name: share for name, share in shares.items() if share},
                "biomass_index": {
                    name: self._meaning("keyBiomassTreat", max(code, 0))
                    for name, code in treatments.items()
                    if name in biomass_indices
                },
            }
        )

    def refuse_the_rest(self) -> None:
        """Any other option must stand at its default, where it changes nothing."""
        for option in list(self.rows):
            off = {"NA", "-1"}
            if option in OFF_AT_ZERO or option.endswith("Model"):
                off = {"NA", "0", "0.0"}
            elif option == "obsLikelihoodFlag":
                off = {"LN"}
            if used := [word for word in self._words(option) if word not in off]:
                self._refuse(option, f"found {used[0]}, and this option is not built. Remove it")

    def _refuse(self, option: str, problem: str) -> None:
        self.problems.append(f"{self.source}, ${option}: {problem}.")

    def _words(self, option: str) -> list[str]:
        return [word for row in self.rows.pop(option, ()) for word in row]

    def _number(self, option: str, word: str, kind: type = int) -> Any:
        try:
            value = float("-1" if word == "NA" else word)
            if kind(value) == value:
                return kind(value)
        except (ValueError, OverflowError):
            pass
        self._refuse(option, f"found {word!r}. Give a {'whole ' * (kind is int)}number")
        return 0

    def _flat(self, option: str, kind: type = int) -> list[Any]:
        return [self._number(option, word, kind) for word in self._words(option)]

    def _matrix(self, option: str) -> list[list[int]]:
        return [[self._number(option, word) for word in row] for row in self.rows.pop(option, ())]

    def _pair(self, option: str, values: list[int]) -> list[int]:
        if len(values) not in (0, 2):
            self._refuse(option, f"found {len(values)} numbers. Give the first and the last age")
        return values

    def _by_fleet(self, option: str, values: list[Any]) -> dict[str, Any]:
        if values and len(values) != len(self.fleets):
            self._refuse(
                option,
                f"it is written for {len(values)} fleets, and the data have {len(self.fleets)} "
                f"({', '.join(self.fleets)}). Give the catch and each survey one entry. Several "
                "catch fleets are not built",
            )
            return {}
        return dict(zip(self.fleets, values, strict=False))

    def _of_the_catch(self, option: str) -> list[int] | None:
        if not (rows := self._matrix(option)):
            return None
        own, *others = rows
        if any(number >= 0 for row in others for number in row):
            self._refuse(
                option, "a row after the first is used. Several catch fleets are not built"
            )
        return own

    def _choice(self, option: str) -> str | None:
        codes = self._flat(option)
        return self._meaning(option, codes[0]) if codes else None

    def _meaning(self, option: str, code: Any) -> str | None:
        if code not in CODES[option]:
            built = ", ".join(f"{key} ({name})" for key, name in CODES[option].items())
            self._refuse(option, f"found {code}, which is not built. Choose from {built}")
        return CODES[option].get(code)

    def _catch_scaling(self) -> dict[str, Any]:
        count, years = self._flat("noScaledYears"), self._flat("keyScaledYears")
        key = self._matrix("keyParScaledYA")
        if count == [0]:
            return {}
        if count and count != [len(years)]:
            self._refuse("noScaledYears", f"found {count[0]}, and $keyScaledYears has {len(years)}")
        return {"catch_scale_years": years, "catch_scale_key": key}
