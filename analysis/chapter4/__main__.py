"""Chapter 4 of Saoud (2019): the reading that reproduces it, and what a real manufacturer gets."""

from analysis.chapter4 import real, reproduced
from analysis.replication import Replication

if __name__ == "__main__":
    out = Replication("chapter4", __doc__)
    reproduced.report(out)
    real.report(out)
    out.finish()
