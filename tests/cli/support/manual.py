"""The manual's links."""
import re


def without_code(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", without_code(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(folder):
    """Those of README.md and docs/ that lead to no file or heading within the folder."""
    pages = [folder / "README.md", *(folder / "docs").rglob("*.md")]
    assert len(pages) > 20
    dead = []
    for page in pages:
        for link in re.findall(r"\]\(([^)\s]+)\)", without_code(page.read_text())):
            file, _, anchor = link.partition("#")
            target = (page.parent / file).resolve() if file else page.resolve()
            if "://" not in link and not (target.is_relative_to(folder.resolve()) and target.exists() and
                                          (not anchor or anchor in anchors(target))):
                dead.append(f"{page.name}: {link}")
    return dead
