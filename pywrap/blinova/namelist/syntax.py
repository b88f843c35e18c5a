"""The shape of a namelist: groups, keys and the words assigned to them, each with its line. It knows no types."""

import bisect
import re
from dataclasses import dataclass, field

from blinova.errors import InputError

_BLANK = r"[\s\u200b\ufeff]"
_NAME = r"[A-Za-z]\w*+"
_KEY = r"(?P<key>[^\s\u200b\ufeff=,'\"/!#()&$]++)\s*+(?:\((?P<index>[^()=\n]*+)\)\s*+)?="
_END = r"[&$](?i:end)\b|\$(?!\w)"

_OUTSIDE = re.compile(
    rf"""[!\#].*+
    | (?<![\w&$])[&$](?P<group>{_NAME})(?!:)(?P<assigns>(?=(?:\s|,|!.*+)*+{_NAME}\s*+[=(]))?
    | \n""",
    re.VERBOSE,
)
_STRAY = re.compile(rf"(?:{_BLANK}|,)*+(?:(?:[&$]\s++)?(?P<group>{_NAME})\s++(?![=(]))?{_KEY}")
_INDENT = re.compile(rf"{_BLANK}*+")
_FILLER = re.compile(rf"(?:{_BLANK}++|[!#].*+|&(?!\w))*+")
_ASSIGNMENT = re.compile(_KEY)
_OPENING = re.compile(rf"[&$]{_NAME}")
# A slash that begins a path, such as /data/in.nc, does not close the group.
_CLOSING = re.compile(rf"{_END}|/(?![\w.~*?-]++[/.][\w*?])")
_REPEAT = re.compile(r"([0-9]++)\*")
_WORD = re.compile(
    rf"""(?: (?!{_END})[^\s\u200b\ufeff,!/=]
    | /(?=[^\s,!&$/])                                 # within a path or a fraction
    | (?<=\d)[\u00a0\u2009\u202f](?=\d{{3}}\b)        # between the thousands of a number
    )++""",
    re.VERBOSE,
)
_QUOTES = {"'": "'", '"': '"', "‘": "’", "’": "’", "“": "”", "”": "”", "„": "“", "«": "»"}
_AFTER_QUOTE = re.compile(rf"{_BLANK}|[,/!&$]|\Z")
_AFTER_CLOSING = re.compile(r"[ \t]*+[-+.(]?[0-9]")


@dataclass(frozen=True)
class Word:
    """A value as written, `count` times over. The text is None where the value is left out, as in `1,,3`."""

    text: str | None
    count: int = 1


@dataclass
class Assignment:
    key: str
    index: str | None
    """What stands in brackets after the key."""
    place: str
    words: list[Word] = field(default_factory=list)


@dataclass
class WrittenGroup:
    name: str
    place: str
    assignments: list[Assignment] = field(default_factory=list)


@dataclass(frozen=True)
class Stray:
    """A line between the groups that begins `key =` or `word key =`. It may be a title."""

    word: str
    key: str
    place: str


@dataclass
class Namelist:
    groups: list[WrittenGroup]
    strays: list[Stray]


def parse(text: str, name: str) -> Namelist:
    """The groups of a namelist file. `name` stands for the file in messages."""
    return _Scanner(text, name).namelist()


def parse_words(text: str, place: str) -> list[Word]:
    """The values that would follow `key =`."""
    scanner = _Scanner(text, place, has_lines=False)
    words = scanner.words()
    if scanner.position < len(text):
        raise scanner.fault(f"'{text[:40]}' is not a value or a list of values. Put text in quotes.")
    return words


class _Scanner:
    def __init__(self, text: str, name: str, has_lines: bool = True) -> None:
        self.text, self.name, self.position = text, name, 0
        self.line_ends = [*(match.start() for match in re.finditer("\n", text)), len(text)] if has_lines else []

    def line(self) -> int:
        return bisect.bisect_left(self.line_ends, self.position) + 1

    def place(self) -> str:
        return f"{self.name}:{self.line()}" if self.line_ends else self.name

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place()}: {message}")

    def sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = self.sees(pattern)
        if match:
            self.position = match.end()
        return match

    def namelist(self) -> Namelist:
        found = Namelist([], [])
        while self.position < len(self.text):
            line_end = self.line_ends[self.line() - 1]
            if opening := self.opening_before(line_end):
                self.position = opening.end()
                found.groups.append(self.group(opening["group"].lower()))
            else:
                found.strays += self.strays_before(line_end)
                self.position = line_end + 1
        return found

    def opening_before(self, line_end: int) -> re.Match[str] | None:
        """The first `&name` that leads its line or is followed by a key. Any other belongs to a title."""
        first = _INDENT.match(self.text, self.position, line_end)
        for match in _OUTSIDE.finditer(self.text, self.position):
            if match.start() >= line_end:
                break
            leads = first is not None and match.start() == first.end()
            if match["group"] and match["group"].lower() != "end" and (leads or match["assigns"] is not None):
                return match
        return None

    def strays_before(self, line_end: int) -> list[Stray]:
        match = _STRAY.match(self.text, self.position, line_end)
        return [Stray((match["group"] or "").lower(), match["key"].lower(), self.place())] if match else []

    def group(self, name: str) -> WrittenGroup:
        group = WrittenGroup(name, self.place())
        if any(word.text is not None for word in self.words()):
            raise InputError(f"{group.place}: &{name} has a value before any key. Write key = value.")
        while match := self.sees(_ASSIGNMENT):
            place, self.position = self.place(), match.end()
            group.assignments.append(Assignment(match["key"].lower(), match["index"], place, self.words()))
        if not self.take(_CLOSING):
            raise InputError(f"{group.place}: &{name} is not closed. Put a / after its last value.")
        if self.sees(_AFTER_CLOSING):
            raise self.fault(f"a / closes &{name}, but a number follows it. A namelist does no arithmetic.")
        return group

    def words(self) -> list[Word]:
        """The values up to the next key, the end of the group or the end of the text."""
        words: list[Word] = []
        awaits_value = True
        while not self.ends_values(after_equals=not words):
            if self.text[self.position] == ",":
                self.position += 1
                words += [Word(None)] * awaits_value
                awaits_value = True
            else:
                words.append(self.word())
                awaits_value = False
        return words

    def ends_values(self, after_equals: bool) -> bool:
        self.take(_FILLER)
        if after_equals and self.text.startswith("/", self.position) and self.sees(_WORD):
            return False
        return self.position == len(self.text) or any(map(self.sees, (_CLOSING, _OPENING, _ASSIGNMENT)))

    def word(self) -> Word:
        repeat = self.take(_REPEAT)
        count = int(repeat[1][:18]) if repeat else 1
        if count == 0:
            raise self.fault("a repeat count must be at least 1.")
        if self.text[self.position : self.position + 1] in _QUOTES:
            return Word(self.quoted(), count)
        match = self.take(_WORD)
        if not match and not repeat:
            raise self.fault(f"'{self.text[self.position]}' is out of place. Write key = value, with text in quotes.")
        return Word(match[0] if match else None, count)

    def quoted(self) -> str:
        """Text in quotes, where a doubled quote stands for one. It may run on over lines, but not over a key."""
        quote = _QUOTES[self.text[self.position]]
        match = re.compile(f".((?:[^{quote}]++|{quote}{quote})*+){quote}").match(self.text, self.position)
        if not match or ("\n" in match[1] and re.search(r"[=!&$]|\s/\s", match[1])):
            raise self.fault(f"a quote is not closed. Put {quote} at the end of the text.")
        if not _AFTER_QUOTE.match(self.text, match.end()):
            raise self.fault("text follows a closing quote. Check that the quotes are paired, and put commas between.")
        self.position = match.end()
        return match[1].replace(quote * 2, quote).replace("\n", "")
