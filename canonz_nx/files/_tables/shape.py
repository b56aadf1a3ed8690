"""Decide what shape a table has, from all of it, and read it as that.

Any table can be taken for a list of edges, so that reading comes last.
"""

from dataclasses import replace

from .._contents import Contents
from .._options import Options
from .adjacency_list import ListLayout, find_lists, read_lists
from .column_names import known_ends
from .edge_layout import EdgeLayout, find_edges
from .edge_list import konect_kind, read_edge_list
from .header import find_header
from .matrix import read_matrix
from .matrix_layout import MatrixLayout
from .matrix_signs import find_matrix, refuse_near_matrix
from .table import Table

Shape = MatrixLayout | ListLayout | EdgeLayout


def read_table(table: Table, options: Options) -> Contents:
    return read_shape(find_shape(table, options), options)


def read_shape(shape: Shape, options: Options) -> Contents:
    match shape:
        case MatrixLayout() as matrix:
            return read_matrix(matrix, options)
        case ListLayout() as lists:
            return read_lists(lists, options)
        case edges:
            return read_edge_list(edges, options)


def find_shape(table: Table, options: Options) -> Shape:
    if konect_kind(table)[0] and options.shape in (None, "edges"):
        told = replace(options, header=bool(options.header))
        return find_edges(table, options if options.columns else told, ends_known=True)
    if options.columns or options.shape == "edges":
        return find_edges(table, options, ends_known=True)
    if options.shape != "adjacency_list" and (matrix := find_matrix(table, options)):
        return matrix
    says_edges = (
        options.header is not False and find_header(table, known_ends) is not None
    )
    if options.shape or not says_edges:
        if lists := find_lists(table, options):
            return lists
        refuse_near_matrix(table)
    return find_edges(table, options, ends_known=False)
