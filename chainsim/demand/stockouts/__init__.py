"""The demand that stock-outs hide. Sales in a period that ran out are only a lower bound."""
