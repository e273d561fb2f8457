"""The self-contained page that a run leaves beside its results."""

from chainsim.experiments.results import Results
from chainsim.report.digest import digest


def results_page(results: Results) -> str:
    from jinja2 import Environment, PackageLoader

    pages = Environment(loader=PackageLoader("chainsim.report", ""), autoescape=True)
    return pages.get_template("results.html").render(digest=digest(results))
