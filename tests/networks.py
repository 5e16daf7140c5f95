"""Small road networks in every format, and ways to look at what was read."""

import json
import warnings

import networkx as nx
import osmium

from roadvrp import NetworkOptions, RoadVRPWarning, load_network

TIGER = "3\n0 10000000 0\n1 10010000 0\n2 10010000 10000\n2\n0 1\n20.5 8.2 40\n1 2\n30 30 10\n"
GR = "c three nodes\np sp 3 3\na 1 2 5\nc between\na 2 3 6\na 3 1 7\n"
CO = "c places\np aux sp co 3\nv 1 10000000 0\nv 2 10010000 0\nv 3 10010000 10000\n"
CORNERS = {1: (10, 0), 2: (10.01, 0), 3: (10.01, 0.01), 4: (10, 0.01)}


def osm_xml(*ways, nodes=CORNERS, node_tags=None, ways_first=False):
    """Each way is (refs, tags), and residential unless its tags say otherwise."""

    def tags_xml(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    points = "".join(
        f'<node id="{i}" lon="{lon}" lat="{lat}">{tags_xml((node_tags or {}).get(i, {}))}</node>\n'
        for i, (lon, lat) in nodes.items()
    )
    lines = "".join(
        f'<way id="{i}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + tags_xml({"highway": "residential"} | tags)
        + "</way>\n"
        for i, (refs, tags) in enumerate(ways, 1)
    )
    body = lines + points if ways_first else points + lines
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}</osm>\n'


def as_pbf(xml, folder):
    (folder / "source.osm").write_text(xml)
    with osmium.SimpleWriter(str(folder / "source.osm.pbf")) as writer:
        osmium.apply(str(folder / "source.osm"), writer)
    return (folder / "source.osm.pbf").read_bytes()


def geojson(*lines, properties=None):
    """Each line is a list of (lon, lat), or a geometry of its own."""
    features = [
        {
            "type": "Feature",
            "properties": properties[i] if properties else {},
            "geometry": {"type": "LineString", "coordinates": line}
            if isinstance(line, list)
            else line,
        }
        for i, line in enumerate(lines)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def curved_graph():
    """One two-way street from node 1 to node 2 that bends at (10.005, 0.004)."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 10.0, "y": 0.0}), (2, {"x": 10.01, "y": 0.0})])
    street = {"osmid": 7, "highway": "residential", "maxspeed": "36", "length": 1500.0}
    graph.add_edge(1, 2, geometry="LINESTRING (10 0, 10.005 0.004, 10.01 0)", **street)
    graph.add_edge(2, 1, geometry="LINESTRING (10.01 0, 10.005 0.004, 10 0)", **street)
    return graph


def read(path, content=None, timing="posted", **options):
    """Load `path`, first writing `content` to it, without the warnings."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RoadVRPWarning)
        return load_network(path, NetworkOptions(timing=timing, **options))


def arcs(network):
    """{(tail's id, head's id): time}"""
    ids = network.node_ids
    pairs = zip(ids[network.tail].tolist(), ids[network.head].tolist(), strict=True)
    return dict(zip(pairs, network.time.tolist(), strict=True))


def parts(network):
    """How many pieces the streets fall into, by networkx's count."""
    return nx.number_strongly_connected_components(network.to_networkx())
