# What the build scripts share. They source it from the project's folder.
project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if [ -d ../shared ]; then ln -s "$PWD/../shared" "$scratch/shared"; fi

# OLDEST_PYTHON and NEWEST_PYTHON name the interpreters; by default they come from pyenv.
from_pyenv() { echo "$(pyenv prefix "$(pyenv latest "$1")")/bin/python"; }
oldest_python() { echo "${OLDEST_PYTHON:-$(from_pyenv 3.11)}"; }
newest_python() { echo "${NEWEST_PYTHON:-$(from_pyenv 3)}"; }

# enter NAME PYTHON: a copy of the project with an environment, so that no earlier build
# is used.
enter() {
    mkdir "$scratch/$1"
    (cd "$project" && git ls-files -z --cached --others --exclude-standard |
        xargs -0 cp --parents -t "$scratch/$1")
    cd "$scratch/$1"
    "$2" -m venv .venv
    . .venv/bin/activate
}

seeded_results() {
    python -I -c "
import networkx as nx, canonz_nx as cz
G = nx.powerlaw_cluster_graph(400, 4, 0.3, seed=1)
for pattern in 2, 12, 'core_periphery':
    for null in 'configuration', 'erdos_renyi', cz.nulls.RDPG(2):
        print(cz.significance(G, pattern, null, n_samples=5, seed=1).to_dict())"
}
