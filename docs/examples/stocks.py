"""Which stocks move together, beyond the market?

python docs/examples/stocks.py returns.csv.gz sectors.csv --figures docs/figures
"""

import pandas as pd
from common import arguments_for, new_figure, save

import canonz_nx as cz

if __name__ == "__main__":
    arguments = arguments_for(__doc__, "returns", "sectors")
    returns = pd.read_csv(arguments.returns).iloc[:, : 100 if arguments.quick else None]
    sectors = pd.read_csv(arguments.sectors, index_col="ticker")["sector"]
    tree = cz.community_tree(returns, "correlations", max_depth=2, seed=1)
    print(tree)
    for group in tree.communities:
        print(len(group), sectors[list(group)].value_counts().head(2).to_dict())
    save(tree.plot(new_figure(9, 7)), arguments.figures / "stocks.png")
