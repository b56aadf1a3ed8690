"""The tree of communities of the political blogs.

python docs/examples/blogs_tree.py polblogs.gml --figures docs/figures
"""

from common import arguments_for, new_figure, save

import canonz_nx as cz

if __name__ == "__main__":
    arguments = arguments_for(__doc__, "blogs")
    graph = cz.read_graph(arguments.blogs, largest_component=True)
    tree = cz.community_tree(graph, max_depth=1 if arguments.quick else None, seed=1)
    print(tree)
    save(tree.plot(new_figure(9, 7)), arguments.figures / "blogs_tree.png")
