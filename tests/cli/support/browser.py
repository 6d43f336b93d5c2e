"""Opens reports in headless Chromium, and fails on what a reader would find broken."""
import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

MOST_BYTES = 3_000_000
WIDTHS_PX = 1200, 390  # a desk, and a phone
FAULTY_PAGE = ('<figure><svg width="99" height="99"><g class="data"/><text x="5" y="20">one</text>'
               '<text x="9" y="22">two</text><text x="90" y="60">three</text>'
               '<text y="90" font-size="6">fo…ur</text></svg></figure>'
               '<img src="absent.png">')

INSPECT = """
function inspect(frame) {
  const page = frame.contentDocument, faults = [], box = e => e.getBoundingClientRect();
  page.querySelectorAll('details').forEach(d => d.open = true);
  for (const entry of frame.contentWindow.performance.getEntriesByType('resource'))
    faults.push('request: ' + entry.name);
  for (const e of page.querySelectorAll('script, [src], [href]:not([href^="data:"])'))
    faults.push('active element: ' + e.outerHTML);
  if (page.documentElement.scrollWidth > page.documentElement.clientWidth) faults.push('page too wide');
  for (const table of page.querySelectorAll('.sheet'))
    if (frame.width > 1000 && table.scrollWidth > table.clientWidth + 1)  // a phone scrolls them
      faults.push('table too wide: ' + table.innerText.slice(0, 60));
  for (const figure of page.querySelectorAll('figure')) {
    const say = fault => faults.push(`${figure.id} at ${frame.width} px: ${fault}`);
    const [svg, ...others] = [...figure.querySelectorAll('svg')].filter(s => box(s).width), edge = box(svg);
    if (others.length) say('shown twice');
    for (const text of svg.querySelectorAll('text')) {
      if (text.textContent.includes('…')) say('cut: ' + text.textContent);
      const {a, b} = text.getScreenCTM();
      if (text.getAttribute('font-size') * Math.hypot(a, b) < 9) say('tiny: ' + text.textContent);
    }
    const outside = b =>
      b.left < edge.left || b.right > edge.right || b.top < edge.top || b.bottom > edge.bottom;
    const labels = [...svg.querySelectorAll('text')].map(t => [t.textContent, box(t)]);
    labels.forEach(([text, a], i) => {
      if (outside(a)) say('clipped: ' + text);
      for (const [other, b] of labels.slice(i + 1))
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5) say(`overlap: ${text} and ${other}`);
    });
    const plots = [...svg.querySelectorAll('.data')].map(box);
    if (!plots.length || plots.some(b => b.width + b.height < 5)) say('empty plot');
    if (plots.some(outside)) say('clipped data');
  }
  return {faults, figures: [...page.querySelectorAll('figure')].map(f => f.id)};
}
onload = () =>
  document.body.textContent = JSON.stringify([...document.querySelectorAll('iframe')].map(inspect));
"""


def chromium(*arguments):
    """What the browser prints."""
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                   "--disable-background-networking", "--disable-component-update",
                   "--hide-scrollbars", "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={profile}"]
        if os.geteuid() == 0:
            options.append("--no-sandbox")
        return subprocess.run([program, *options, *arguments], capture_output=True, text=True, timeout=120,
                              check=True).stdout


def inspect_pages(pages):
    """For each page's text, its `faults` and the names of its `figures`."""
    frames = ""
    for page in pages:
        # Without its policy, so that a request that the policy would block is seen.
        page = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', "", page)
        for width in WIDTHS_PX:
            frames += f'<iframe width="{width}" height="800" srcdoc="{html.escape(page)}"></iframe>'
    with tempfile.TemporaryDirectory() as folder:
        holder = Path(folder) / "pages.html"
        holder.write_text(f'<!DOCTYPE html><meta charset="utf-8"><script>{INSPECT}</script><body>{frames}')
        document = chromium("--dump-dom", holder.as_uri())
    found = json.loads(html.unescape(document[document.rindex("<body>") + 6:document.rindex("</body>")]))
    return [{**wide, "faults": wide["faults"] + narrow["faults"]}
            for wide, narrow in zip(found[::2], found[1::2])]


def check_page(*paths):
    """Starting the browser is the slow part, so give several pages at once. Returns each one's figures."""
    control, *found = inspect_pages([FAULTY_PAGE, *(Path(path).read_text() for path in paths)])
    for fault in ("overlap: one and two", "clipped: three", "empty plot", "absent.png", "cut: fo",
                  "tiny: fo"):
        assert fault in " ".join(control["faults"]), "the check itself is broken"
    for path, page in zip(paths, found):
        assert Path(path).stat().st_size < MOST_BYTES
        assert not page["faults"], f"{path}: {page['faults'][:10]}"
        assert page["figures"], f"{path} has no figure"
    return [page["figures"] for page in found]
