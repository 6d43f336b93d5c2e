"""Finds what a C file defines and uses. It knows only as much C as the project's sources use."""
import re

COMMENTS_AND_TEXTS = re.compile(r"""/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.DOTALL)
DIRECTIVES = re.compile(r"^ *#(?:.*\\\n)*.*", re.MULTILINE)
NAME = r"\b(?:gb|GB)_\w+"


def code_of(text):
    return COMMENTS_AND_TEXTS.sub(" ", text)


def uses(text):
    """The names between braces, which is to say in functions and tables, and not in prototypes."""
    found, depth = set(), 0
    for token in re.findall(NAME + "|[{}]", DIRECTIVES.sub("", code_of(text))):
        depth += (token == "{") - (token == "}")
        if depth and token not in "{}":
            found.add(token)
    return found


def collapse(code, opening, closing, mark):
    """Puts `mark` in place of each outermost pair of brackets and what they hold."""
    innermost = re.compile(rf"\{opening}[^\{opening}\{closing}]*\{closing}")
    while innermost.search(code):
        code = innermost.sub(mark, code)
    return code


def definitions(text):
    """{name: kind} of the `gb_` and `GB_` names that are defined, and not merely declared."""
    code = code_of(text)
    found = dict.fromkeys(re.findall(rf"^ *# *define +({NAME})", code, re.MULTILINE), "macro")
    code = DIRECTIVES.sub("", code)
    for members in re.findall(r"\benum\b[\w ]*\{(.*?)\}", code, re.DOTALL):
        found.update(dict.fromkeys(re.findall(rf"(?:^|,)\s*({NAME})", members), "constant"))
    found.update(dict.fromkeys(re.findall(rf"\b(?:struct|union|enum) +({NAME}) *\{{", code), "type"))
    # A name may stand in brackets, as in `(*gb_callback)(...)` and `GB_ON_PATH(gb_kernel)(...)`.
    code = re.sub(r"(?:\bGB_\w+)?\(\*?(gb_\w+)\)(?=\s*[(=])", r" \1", code)
    # With @ for {...} and $ for (...), a function is `name$ @`.
    code = collapse(collapse(collapse(code, "{", "}", "@"), "(", ")", "$"), "[", "]", "")
    found.update(dict.fromkeys(re.findall(rf"({NAME})\s*\$\s*@", code), "function"))
    for statement in re.sub(r"\$\s*@", "$;", code).split(";"):
        words = statement.split()
        if re.fullmatch(r"\s*(struct \w+|typedef struct (\w+) \2)", statement):
            continue
        if "typedef" in words:
            found.update(dict.fromkeys(re.findall(rf"({NAME})\s*\$?\s*(?:,|$)", statement), "type"))
        elif "extern" not in words:
            found.update(dict.fromkeys(re.findall(r"\b(gb_\w+)\s*(?:=|,|$)", statement), "variable"))
    return found
