"""Baselines for street networks. Each prints the seconds that its own work takes, reading apart.

usage: streets.py coins GEOPACKAGE    joins the segments into strokes with momepy
       streets.py igraph EDGE_LIST    all distances between the streets of an adjacency list
       streets.py betweenness EDGE_LIST    the betweenness of those streets, with igraph
       streets.py consolidate GEOPACKAGE METRES    merges junctions this near with OSMnx
"""
import sys
import time


def coins(path):
    import geopandas
    import momepy

    segments = geopandas.read_file(path)
    segments = segments[~segments.normalize().duplicated()]
    return lambda: momepy.COINS(segments).stroke_gdf()


def igraph(path):
    import igraph

    return igraph.Graph.Read_Edgelist(path, directed=False).distances


def betweenness(path):
    import igraph

    return igraph.Graph.Read_Edgelist(path, directed=False).betweenness


def consolidate(path, metres):
    from itertools import pairwise

    import geopandas
    import networkx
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

    def job():
        # Its tolerance is the radius of a disc around each node, and so half the distance.
        merged = osmnx.consolidate_intersections(graph, tolerance=float(metres) / 2, dead_ends=True)
        print(sum(count > 2 for _, count in merged.nodes(data="street_count")), "junctions", file=sys.stderr)

    return job


if __name__ == "__main__":
    job = globals()[sys.argv[1]](*sys.argv[2:])
    start = time.perf_counter()
    job()
    print(time.perf_counter() - start)
