"""The usual names of columns, reduced to lower-case letters and digits."""

import re
import unicodedata
from itertools import product

_LONGEST_HEADING = 200
_UNITS = "seconds|secs?|minutes|mins?|hours|hrs?|days|weeks|wks?|months|mos?|years|yrs?"
_BRACKETED = re.compile(r"(?<=\S)\s*[(\[].*[)\]]\s*$")
_UNIT_SUFFIX = re.compile(rf"(?:[\W_]+in)?[\W_]+(?:{_UNITS})\W*$")
UNIT = re.compile(rf"-|[(\[][^,;]*[)\]]|(?:in )?(?:{_UNITS}|year|month|week|day|units?|date)\.?")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _moments(stems: str) -> frozenset[str]:
    """Each stem joined to a clock in the usual ways: entry_age, age_at_entry, date_of_entry."""
    return frozenset(
        name
        for stem, clock in product(stems.split(), ("time", "date", "dt", "age"))
        for name in (stem + clock, *(clock + link + stem for link in ("", "at", "of")))
    )


ENTRY = _moments("entry start begin enter in enrolment enrollment") | _words(
    "entry start begin enter entered tstart tentry t0 time0 truncation lefttruncation"
)
EXIT = _moments("exit stop end out") | _words("exit stop end tstop tend texit t1")
# A bare time is read on the clock of any entry column. A duration may be counted from entry.
TIME = _moments("event death failure") | _words(
    "time times t t2 tevent time1 time2 lifetime lifetimes lifespan survtime survivaltime "
    "stime obstime observedtime eventtimes aval"
)
UNIT_NAMES = _words("hours days weeks months years cycles")
DURATION = UNIT_NAMES | _words(
    "duration durations dur futime followup followuptime fu lenfol tenure survival surv length "
    "timetoevent timetodeath timetofailure tte ostime"
)
EVENT = _words(
    "event status fustat fstat delta observed eventobserved eventstatus eventindicator dead died "
    "death deceased vitalstatus failure failed fail churn churned osstatus osevent deathevent"
)
VAGUE_EVENT = _words("d e outcome events deaths failures")
CENSORED = _words("censored iscensored rightcensored cnsr")
CENSORING = _words("cens censor censoring")  # 1 is the event in some data sets, and not in others
WEIGHTS = _words(
    "weights freq frequency fweight caseweight caseweights sampleweight samplingweight"
)
VAGUE_WEIGHTS = _words("weight wt w count counts n")
BODY_SIZE = _words("height ht bmi")
IDENTIFIER = _words("id subject subjectid patient patientid name obs rownames unnamed0") | {""}

MIDPOINT = _words("midpoint midpoints mid midage agemid")
AGE = MIDPOINT | _words(
    "age ages agegroup agegroups agegrp ageband ageclass agerange ageinterval attainedage "
    "singleyearages fiveyearagegroups tenyearagegroups agestart startage agefrom agelower"
)
VAGUE_AGE = _words("x start from lower interval bin time t duration")
AGE_END = _words("end stop to upper ageend endage ageto ageupper")
OCCURRENCES = _words(
    "occurrences occurrence occurences deaths events dx ndx failures nevent nevents ndeaths "
    "deathcount deathcounts numberofdeaths"
)
VAGUE_OCCURRENCES = _words("d o death event dead died cases count counts observed")
EXPOSURE = _words(
    "exposure exposures exposuretorisk exposedtorisk centralexposure ex nex personyears "
    "personyear personyearsatrisk persontime personmonths persondays pyears pyrs pyr py "
    "timeatrisk yearsatrisk risktime"
)
VAGUE_EXPOSURE = _words("e expo expos")
POPULATION = _words("population pop midyearpopulation popn")
CAUSE = _words("cause causes causeofdeath underlyingcauseofdeath icd icd10 icdchapter")
MODEL_TABLE = _words("lx tx nlx")

USUAL = frozenset().union(
    *(ENTRY, EXIT, TIME, DURATION, EVENT, VAGUE_EVENT, CENSORED, CENSORING, WEIGHTS),
    *(AGE, VAGUE_AGE, OCCURRENCES, VAGUE_OCCURRENCES, EXPOSURE, POPULATION),
)


def fold(value: object) -> str:
    """Text for comparison, whatever its letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())


def squash(heading: object) -> str:
    return re.sub(r"[\W_]", "", fold(heading))


def key(heading: object) -> str:
    """The usual name that a heading stands for: "Follow-up (days)" gives "followup"."""
    bare = _BRACKETED.sub("", fold(heading)[:_LONGEST_HEADING])
    forms = (squash(heading), squash(bare), squash(_UNIT_SUFFIX.sub("", bare)))
    return next((form for form in forms if form in USUAL), forms[1])
