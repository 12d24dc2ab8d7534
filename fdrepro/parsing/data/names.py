"""Says what the names of columns can mean."""

import re

ROW_INDEX = re.compile(r"(?i)|index|idx|row|unnamed: 0")
# A column with one of these names may count the rows, or the runs of a long table.
ROW_NUMBERS = re.compile(
    rf"{ROW_INDEX.pattern}|#|i|id|no\.?|nr\.|point|case|step|iter(ation)?|run|trial|seed"
)
# Only these words before "antennas" make a count. Any other may name a scheme, as in all_antennas.
_ANTENNAS = r"(n|num|number_of)?_?([tr]x|transmit|receive|bs|mt|ue|total)?_?antennas"
COUNTS = re.compile(
    rf"(?i){_ANTENNAS}|(n|num)?_?(users|trials|drops|samples|runs)|seed|n|(\w+_|group|trial|sample|run)?count"
)
CURVE_NAMES = re.compile(rf"(?i){_ANTENNAS}|users|scheme|precoder|method|curve|series|label|name|group")
REMARKS = re.compile(r"(?i)(note|comment|remark|status)s?")
BOUNDS = {"low", "lower", "lo", "min", "minus", "neg", "high", "upper", "hi", "max", "plus", "pos"}
MEANS = {"mean", "avg", "average"}
BESIDE_EFFICIENCY = {"throughput", "tput", "thr", "mbps", "ee", "sinr", "snr"}  # se is then no standard error
FILLERS = {*MEANS, "standard", "dev", "of", "bar", "bars", "half", "width", "y", "mc", "margin", "interval"}

# The words for an error, the surest first.
SPREADS = {"std", "stdev", "stddev", "stderr", "sem", "deviation"}
ERRORS = {"err", "error", "errors", "unc", "uncertainty"}  # among other words, they may name a result
ACRONYMS = {"sd", "ci"}  # these are also sphere decoding and channel inversion
SYMBOLS = {"se", "sigma", "\u03c3"}  # these are also the spectral efficiency and the shadowing

# Each pattern is another spelling of what follows it.
_SPELLINGS = {
    r"\b(?:d([xy])|([xy])(?:err(?:or)?|std|delta))\b": r"\1\2 std",
    r"\bs\.([de])\.?(m?)": r"s\1\2",
    r"9[059]\W*(ci|conf[a-z]*)(?![a-z])|(?<![a-z])(ci|conf[a-z]*)[\W_]*9[059]\s*%?": " std ",
    r"\+/?-|\u00b1|errorbars?|standard[\W_]*error|conf(idence|int)?(?![a-z])": " std ",
}
_ERROR_SUFFIX = re.compile(r"(?i)([_ .]| \()(stderr|std|err|sd|se|ci)\)?$")
_MEAN_AFFIX = re.compile(r"(?i)^(mean|avg|average)[_ .]|([_ .]| \()(mean|avg|average)\)?$")


def without_unit(name: str) -> str:
    return re.sub(r"(?<=.)[(\[]([^()\[\]]*/[^()\[\]]*|dBm?|.?bps|.?Hz)[)\]]|[ _]dBm?$", " ", name)


def words_in(name: str) -> set[str]:
    """Return the words and numbers in a name, in lower case and without its unit."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?=stderr)", " ", without_unit(name)).lower()
    for spelling, plain in _SPELLINGS.items():
        name = re.sub(spelling, plain, name)
    return set(re.findall(r"[^\W\d_]+|[0-9]+", name))


def settings_in(name: str) -> set[tuple[str, str]]:
    """Return each symbol and value that a name sets, such as U and 5 in "rate (U = 5)"."""
    return set(re.findall(r"(?<![^\W_])([^\W_]+)[^\w=]*= *(-?[\d.]*\d|[^\W_]*)", name))


def error_words(words: set[str]) -> set[str]:
    """Return the surest words for an error among these. The others say whose error it is."""
    if words & SPREADS:
        return words & (SPREADS | ERRORS)
    return words & ERRORS or words & ACRONYMS or words & SYMBOLS


def is_other_spread(name: str) -> bool:
    """Say whether a name gives a spread that is no bar's length: a variance, a share or an interval's end."""
    words, is_interval = words_in(name), re.search("(?i)(?<![a-z])ci(?![a-z])|conf", name)
    is_other = words & {"rel", "relative"} or (words & BOUNDS if is_interval else "%" in name)
    return name in ("var", "Var", "variance", "Variance") or bool(is_other and error_words(words) - {"se"})


def has_no_error(name: str) -> bool:
    """Say whether a column may stand between a mean and its error, and has no error of its own."""
    return bool(COUNTS.fullmatch(name)) or name.lower() in {*BOUNDS, "var", "variance", "time"}


def is_own_stderr(name: str) -> bool:
    """Say whether a column is named as fdrepro names a standard error, in any of its files and tables."""
    return name.endswith("mc_stderr")


def is_error_of(name: str, other: str) -> bool:
    """Say whether a name is another with a suffix for an error, as se_se is for se and for se_mean."""
    quantity, suffixes = _ERROR_SUFFIX.subn("", name)
    return bool(suffixes) and quantity in (other, _MEAN_AFFIX.sub("", other))
