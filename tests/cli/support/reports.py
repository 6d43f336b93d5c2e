"""Reads report.html as its reader does, and writes money as the manual says that sentences do."""
import html
import math
import re


def plain(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def paragraphs(folder, kind):
    page = (folder / "report.html").read_text()
    return [plain(found) for found in re.findall(rf'<p class="{kind}">(.*?)</p>', page, re.DOTALL)]


def answer(folder):
    [found] = paragraphs(folder, "answer")
    return found


def findings(folder):
    return paragraphs(folder, "finding")


def tables(folder):
    """The report's tables, as rows of cells' texts."""
    return [[[plain(cell) for cell in re.findall(r"<td.*?</td>", row)] for row in body.strip().splitlines()]
            for body in re.findall(r"<tbody>(.*?)</tbody>", (folder / "report.html").read_text(), re.DOTALL)]


def money(amount, ci95=math.nan):
    """Three significant digits, or two where the interval spans ten of the third. For less than a million."""
    third_place = 10.0 ** (int(f"{amount:e}".split("e")[1]) - 2)
    digits = 2 if 2 * ci95 >= 10 * third_place else 3
    rounded = f"{amount:.{digits - 1}e}"
    return f"{float(rounded):,.{max(digits - 1 - int(rounded.split('e')[1]), 0)}f}"
