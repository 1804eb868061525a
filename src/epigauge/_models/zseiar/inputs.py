"""From a dataset to what drives ZSEIAR, and the series that it is compared with."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from epigauge._arrays import Floats, known_mean, trailing
from epigauge._data.dataset import Dataset
from epigauge._indicators.ascertainment.hospitalisation import Risk, hospitalisation_risk
from epigauge._indicators.ascertainment.joint.priors import history_of
from epigauge._indicators.variants import vaccination_factor, variant_factor
from epigauge._messages import CannotTellError, Note
from epigauge._models.fitting.gaps import interpolate
from epigauge._models.fitting.window import choose_window
from epigauge._models.zseiar.detection import read_detection
from epigauge._models.zseiar.equations import NaturalHistory
from epigauge._models.zseiar.periods import Period, measure_period, report_to_admission
from epigauge._settings.fit import ZseiarFit
from epigauge._settings.project import Settings

LEAD_DAYS = 14  # run before the window, as its first admissions were infected before it
NEEDS_POPULATION = "Give --population N, or a column `population`."
# Days, a round figure. If it lasted for ever, years of data would leave nobody to infect.
_EARLIER_IMMUNITY = 365
_FEWEST_ADMISSIONS = 20
_AMPLE = 100  # people for each infection so far
_OBSERVED = ("admissions", "cases", "deaths")


@dataclass(frozen=True)
class Drivers:
    """What is measured or assumed, not fitted. Arrays are [day, 1]."""

    natural_history: NaturalHistory
    mobility: Floats
    contagion: Floats  # the factor on β of variants and vaccination
    risk: Floats  # P(H), by day of onset
    fatality: Floats  # the variants' factor, by day of admission


@dataclass(frozen=True)
class Inputs:
    """Arrays run from LEAD_DAYS before the window; `drivers` may go on past its end."""

    first: date  # of the arrays
    population: float
    population_known: bool  # if not, it is one too large to run out
    observed: dict[str, Floats]  # NaN before the window
    drivers: Drivers
    detection: str | None  # where p came from; None if it is only a stand-in
    infected_before: float
    infectious: Period
    isolation: Period
    admission_delay: float
    hospital_fatality: float
    settings: ZseiarFit
    notes: list[Note]

    @property
    def days(self) -> int:
        return len(self.observed["admissions"])

    @property
    def last(self) -> date:
        return self.first + timedelta(days=self.days - 1)

    @property
    def has_mobility(self) -> bool:
        return bool(np.ptp(self.drivers.mobility) > 1e-6)

    def with_room(self) -> "Inputs":
        """The same, with at least half the people yet to be infected. Not for plain SEIAR."""
        infected = np.nansum(self.observed["admissions"] / self.drivers.risk[: self.days, 0])
        population = max(self.population, 2 * (self.infected_before + float(infected)))
        return replace(self, population=population) if self.settings.unreached else self

    def has(self, name: str) -> bool:
        """Whether a series was reported on enough days to fit."""
        return bool(np.sum(~np.isnan(self.observed[name])) >= 7)


def fitted_window(dataset: Dataset, region: str, start: date | None, end: date | None) -> slice:
    admissions = dataset.series("admissions", region).values
    begun = np.nancumsum(admissions) > 0
    window = choose_window(dataset, begun & ~np.isnan(admissions), "admissions", start, end)
    if (total := np.nansum(admissions[window])) < _FEWEST_ADMISSIONS:
        raise CannotTellError(
            f"The window has {total:.0f} admissions, and a fit needs {_FEWEST_ADMISSIONS}. "
            "Widen --from and --to, or sum the regions with --region all."
        )
    return window


def read_inputs(dataset: Dataset, region: str, window: slice, days_after: int = 0) -> Inputs:
    """`days_after` continues the drivers past the window, from their level on its last day."""
    settings, disease = dataset.settings.fit.zseiar, dataset.settings.disease
    population, hospital = dataset.population(region), hospitalisation_risk(dataset, region)
    _check(settings, population, hospital)
    admitted = np.nansum(dataset.series("admissions", region).values[window])
    if population and admitted > population:
        raise CannotTellError(
            f"The window has {admitted:,.0f} admissions among {population:,.0f} people. Check that "
            "the population is not in thousands."
        )
    days = np.arange(window.start - LEAD_DAYS, window.stop + days_after)
    dates = pl.date_range(dataset.day(days[0]), dataset.day(days[-1]), eager=True)
    measured = np.clip(days, 0, window.stop - 1)
    infectious = measure_period(
        dataset, region, ("onset_to_isolation", "onset_to_report"), settings.infectious_days, 3
    )
    isolation = measure_period(
        dataset, region, ("isolation_to_recovery",), settings.isolation_days, 10
    )
    to_report = float(infectious.days[window].mean())
    detection = read_detection(dataset, region, hospital, window)
    # The model needs p and P(H) by day of onset.
    ahead = round(to_report + (dataset.settings.ascertain.window - 1) / 2)
    reported = np.clip(np.minimum(days, window.stop - 1) + ahead, 0, len(dataset.dates) - 1)
    severity = variant_factor(disease, dates, "hospitalisation")
    severity = severity * (vaccination_factor(disease, dates, hospital.bands) @ hospital.usual_mix)
    since_window = np.where(days < window.stop, 1, severity / severity[-1 - days_after])
    natural_history = NaturalHistory(
        detected=detection.share[reported, None],
        infectious_days=infectious.days[measured, None],
        isolation_days=isolation.days[measured, None],
        latent_days=settings.latent_days,
        undetected_infectious_days=settings.undetected_infectious_days,
        immunity_days=settings.immunity_days or np.inf,
        reached_again=settings.unreached,
    )
    drivers = Drivers(
        natural_history,
        _mobility(dataset, region, window)[measured, None],
        _contagion(dataset.settings, dates, hospital)[:, None],
        np.minimum(detection.risk[reported] * since_window, 1)[:, None],
        variant_factor(disease, dates, "hospital_fatality")[:, None],
    )
    infected = np.nan_to_num(dataset.series("admissions", region).values / detection.risk)
    immunity, notes = natural_history.immunity_days, detection.notes
    reinfection = history_of(dataset).reinfection_from
    if (
        not settings.immunity_days
        and window.start
        and reinfection
        and dataset.day(window.start) > reinfection
    ):
        immunity = _EARLIER_IMMUNITY
        notes = [
            *notes,
            Note(f"Infections before the window protect for {immunity} days on average."),
        ]
    still_immune = (1 - 1 / immunity) ** np.arange(window.start)[::-1]
    return Inputs(
        first=dates[0],
        population=population or _AMPLE * float(infected[: window.stop].sum()),
        population_known=bool(population),
        observed={name: _observed(dataset, region, name, window) for name in _OBSERVED},
        drivers=drivers,
        detection=detection.source,
        infected_before=max(float(infected[: window.start] @ still_immune), 0),
        infectious=infectious,
        isolation=isolation,
        admission_delay=settings.admission_delay_days
        or max(to_report + report_to_admission(dataset, region), 2),
        hospital_fatality=disease.hospital_fatality,
        settings=settings,
        notes=notes + (hospital.notes if detection.source else []),
    )


def _check(settings: ZseiarFit, population: float | None, hospital: Risk) -> None:
    if not population and not settings.unreached:
        raise CannotTellError(f"Plain SEIAR needs the size of the population. {NEEDS_POPULATION}")
    if not hospital.known or hospital.standard <= 0:
        raise CannotTellError(
            "ZSEIAR turns admissions into infections, so it needs the chance that an infection "
            "leads to admission. Set disease.hospitalisation_risk."
        )


def _observed(dataset: Dataset, region: str, name: str, window: slice) -> Floats:
    values = np.full(LEAD_DAYS + window.stop - window.start, np.nan)
    if dataset.has(name, region):
        values[LEAD_DAYS:] = dataset.series(name, region).values[window]
    return values


def _contagion(settings: Settings, dates: pl.Series, hospital: Risk) -> Floats:
    effectiveness = {"effectiveness": settings.fit.zseiar.vaccine_against_infection}
    blocking = [item.model_copy(update=effectiveness) for item in settings.disease.vaccination]
    disease = settings.disease.model_copy(update={"vaccination": blocking})
    unblocked = vaccination_factor(disease, dates, hospital.bands) @ hospital.usual_mix
    return variant_factor(disease, dates, "transmission") * unblocked


def _mobility(dataset: Dataset, region: str, window: slice) -> Floats:
    """The mean of the week around each day; 1 without data."""
    if dataset.has("mobility", region):
        daily = dataset.series("mobility", region).values[: window.stop]
        weekly = np.append(known_mean(trailing(daily, 7))[3:], [np.nan] * 3)
        if not np.isnan(weekly).all():
            return np.maximum(interpolate(weekly), 0.01)
    return np.ones(window.stop)
