"""Baselines for street networks. Each prints the seconds that its own work takes, reading apart.

usage: streets.py coins GEOPACKAGE    joins the segments into strokes with momepy
       streets.py igraph EDGE_LIST    all distances between the streets of an adjacency list
       streets.py betweenness EDGE_LIST    the betweenness of those streets, with igraph
       streets.py consolidate GEOPACKAGE METRES    merges junctions this near with OSMnx
       streets.py junctions GEOPACKAGE METRES    prints how many that leaves, in place of the seconds
"""
import sys
import time
from collections.abc import Callable
from itertools import pairwise

import geopandas
import networkx

Job = Callable[[], object]


def coins(path: str) -> Job:
    import momepy

    segments = geopandas.read_file(path)
    segments = segments[~segments.normalize().duplicated()]
    return lambda: momepy.COINS(segments).stroke_gdf()


def igraph(path: str) -> Job:
    import igraph

    return igraph.Graph.Read_Edgelist(path, directed=False).distances


def betweenness(path: str) -> Job:
    import igraph

    return igraph.Graph.Read_Edgelist(path, directed=False).betweenness


def consolidate(path: str, metres: str) -> Callable[[], networkx.MultiDiGraph]:
    import osmnx

    lines = geopandas.read_file(path).explode()
    if not lines.crs.is_projected or lines.crs.to_epsg() == 3857:
        lines = lines.to_crs(lines.estimate_utm_crs())
    plain = networkx.Graph(ends for line in lines.geometry for ends in pairwise(line.coords) if ends[0] != ends[1])
    for place, degree in plain.degree:
        plain.add_node(place, x=place[0], y=place[1], street_count=degree)
    for a, b, data in plain.edges(data=True):
        data.update(osmid=0, length=abs(complex(*a) - complex(*b)))
    graph = networkx.MultiDiGraph(networkx.convert_node_labels_to_integers(plain), crs=lines.crs)
    graph = osmnx.simplify_graph(graph)
    # Its tolerance is the radius of a disc around each node, and so half the distance.
    return lambda: osmnx.consolidate_intersections(graph, tolerance=float(metres) / 2, dead_ends=True)


def junctions(path: str, metres: str) -> int:
    merged = consolidate(path, metres)()
    return sum(count > 2 for _, count in merged.nodes(data="street_count"))


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    if name == "junctions":
        print(junctions(*arguments))
    else:
        job = globals()[name](*arguments)
        start = time.perf_counter()
        job()
        print(time.perf_counter() - start)
