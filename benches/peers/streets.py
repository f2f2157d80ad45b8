"""Baselines for street networks. Each prints the seconds that its own work takes, reading apart.

usage: streets.py coins GEOPACKAGE    joins the segments into strokes with momepy
       streets.py igraph EDGE_LIST    all distances between the streets of an adjacency list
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


if __name__ == "__main__":
    job = globals()[sys.argv[1]](sys.argv[2])
    start = time.perf_counter()
    job()
    print(time.perf_counter() - start)
