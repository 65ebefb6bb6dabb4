"""Times one peer, and prints its times and answers as JSON. ../peers.go gives the arguments.

A peer builds on the data and returns two functions: the search, which is timed, and one
that turns what it found into each query's distances.
"""
import bisect
import ctypes
import importlib
import json
import os
import subprocess
import sys
import time
from types import SimpleNamespace

# One thread, on the best kernel that OpenBLAS finds. It reads these as it loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
for forced in "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE":
    os.environ.pop(forced, None)

import numpy

EARTH_RADIUS = 6371.0088


def read(path, metric):
    if metric in ("levenshtein", "jaccard"):
        with open(path, encoding="utf-8", newline="\n") as file:
            lines = file.read().split("\n")[:-1]
        return [numpy.array(line.split(), numpy.int32) for line in lines] if metric == "jaccard" else lines
    rows, columns = numpy.fromfile(path, "<u4", 2)
    kind = {"haversine": "<f8", "hamming": "<u8"}.get(metric, "<f4")
    return numpy.fromfile(path, kind, offset=8).reshape(rows, columns)


def unchanged(found):
    return found


def unit(rows):
    return rows / numpy.linalg.norm(rows, axis=1, keepdims=True)


def angles(cosines):
    return numpy.sort(numpy.arccos(numpy.clip(cosines, -1, 1)))


def faiss_flat(job, faiss, data):
    """A brute-force scan, given its best case: all queries as one batch."""
    kind, prepare, finish = {
        "l1": (faiss.METRIC_L1, numpy.ascontiguousarray, unchanged),
        "l2": (faiss.METRIC_L2, numpy.ascontiguousarray, lambda squares: squares.clip(0) ** 0.5),
        "angular": (faiss.METRIC_INNER_PRODUCT, unit, angles),
    }[job.metric]
    index = faiss.IndexFlat(data.shape[1], kind)
    index.add(prepare(data))
    return lambda queries: index.search(prepare(queries), job.k)[0], finish


def faiss_binary(job, faiss, data):
    index = faiss.IndexBinaryFlat(64 * data.shape[1])
    index.add(data.view(numpy.uint8))
    return lambda queries: index.search(numpy.ascontiguousarray(queries).view(numpy.uint8), job.k)[0], unchanged


def numpy_live(job, _, data):
    """A product of a matrix and a vector for each query."""
    rows = unit(data)
    return lambda queries: [numpy.partition(rows @ query, -job.k)[-job.k:] for query in unit(queries)], angles


def kd_tree(job, kdtree, data):
    """Places become points on a sphere, whose chords rank as their distances do."""
    def on_sphere(places):
        latitude, longitude = numpy.radians(places).T
        ring = numpy.cos(latitude)
        return numpy.column_stack([ring * numpy.cos(longitude), ring * numpy.sin(longitude), numpy.sin(latitude)])

    prepare, finish = numpy.ascontiguousarray, unchanged
    if job.metric == "haversine":
        prepare, finish = on_sphere, lambda chords: 2 * EARTH_RADIUS * numpy.arcsin(chords.clip(0, 2) / 2)
    tree = kdtree.KDTree(prepare(data))
    return lambda queries: tree.query(prepare(queries), job.k)[0].reshape(len(queries), -1), finish


def rapidfuzz_table(job, rapidfuzz, data):
    """The whole table of distances, several queries to a vector."""
    def search(queries):
        cutoff = None if job.k else int(job.radius)
        table = rapidfuzz.process.cdist(queries, data, scorer=rapidfuzz.distance.Levenshtein.distance,
                                        score_cutoff=cutoff, dtype=numpy.int16)
        return [numpy.partition(row, job.k - 1)[:job.k].copy() if job.k else row[row <= cutoff] for row in table]

    return search, lambda found: [sorted(row) for row in found]


def edlib_scan(job, edlib, data):
    """Banded alignment with every sequence, cut short at the kth best so far."""
    def search(query):
        best, limit = [], -1 if job.k else int(job.radius)
        for sequence in data:
            distance = edlib.align(query, sequence, k=limit)["editDistance"]
            if distance >= 0:
                bisect.insort(best, distance)
                if job.k and len(best) >= job.k:
                    del best[job.k:]
                    limit = best[-1]
        return best

    return lambda queries: [search(query) for query in queries], unchanged


def pot_scan(job, ot, data):
    """The earth mover's distance to every square image."""
    side = round(data.shape[1] ** 0.5)
    cells = numpy.indices((side, side)).reshape(2, -1).T.astype(float)
    costs = numpy.linalg.norm(cells[:, None] - cells, axis=2)

    def shares(images):
        return images.astype(float) / images.sum(axis=1, keepdims=True, dtype=float)

    stored = shares(data)
    return lambda queries: [sorted(ot.emd2(query, image, costs) for image in stored)[:job.k] for query in shares(queries)], unchanged


def call(function, job, queries, *arguments):
    """Calls a search of baselines.c."""
    best = numpy.full((queries, job.k), 1e300)
    function(*(ctypes.c_void_p(a.ctypes.data) if isinstance(a, numpy.ndarray) else a for a in (*arguments, queries, job.k, best)))
    return best


def c_scan(job, library, data):
    """Bytes if they hold the numbers."""
    kind = "uint8" if job.all_bytes else "float32"
    rows, scan = data.astype(kind), getattr(library, "l1_" + kind)
    return lambda queries: call(scan, job, len(queries), rows, *rows.shape, queries.astype(kind)), unchanged


def c_msm(job, library, data):
    lanes = 16
    blocks = numpy.resize(data, (-(-len(data) // lanes), lanes, data.shape[1])).transpose(0, 2, 1).copy()
    return lambda queries: call(library.msm, job, len(queries), blocks, *data.shape, queries.copy()), unchanged


def c_inverted(job, library, data):
    def compress(sets):
        return numpy.cumsum([0] + [len(members) for members in sets], dtype=numpy.int32), numpy.concatenate(sets)

    if max(map(len, job.queries)) > 255:
        sys.exit("the inverted index counts in bytes, so a query may have at most 255 members")
    starts, members = compress(data)
    sizes, alphabet = numpy.diff(starts), 1 + numpy.concatenate([members, *job.queries]).max()
    lists = numpy.repeat(numpy.arange(len(data), dtype=numpy.int32), sizes)[members.argsort(kind="stable")]
    list_starts = numpy.append(0, numpy.bincount(members, minlength=alphabet).cumsum()).astype(numpy.int32)
    return lambda queries: call(library.jaccard, job, len(queries), list_starts, lists, sizes, len(data), *compress(queries)), unchanged


def compile_baselines():
    source, library = (os.path.join(os.path.dirname(__file__), "baselines" + end) for end in (".c", ".so"))
    reordered_sums = "-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math", "-ffinite-math-only", "-fopenmp-simd"
    subprocess.run(["cc", "-O3", "-march=native", *reordered_sums, "-shared", "-fPIC", "-o", library, source], check=True)
    return ctypes.CDLL(library)


# Each peer's function, its module or None for our C, its error as a share of the largest
# distance, and the fewest queries that reach its full speed. Expanding a square in
# float32 loses half its digits near zero.
PEERS = {
    "faiss": (faiss_flat, "faiss", 5e-3, 32),
    "faiss-binary": (faiss_binary, "faiss", 0, 32),
    "numpy": (numpy_live, "numpy", 5e-3, 8),
    "pykdtree": (kd_tree, "pykdtree.kdtree", 1e-5, 32),
    "rapidfuzz": (rapidfuzz_table, "rapidfuzz", 0, 32),
    "edlib": (edlib_scan, "edlib", 0, 4),
    "pot": (pot_scan, "ot", 1e-7, 4),
    "c-scan": (c_scan, None, 1e-5, 8),
    "c-msm": (c_msm, None, 1e-4, 4),
    "c-inverted": (c_inverted, None, 0, 8),
}


def timed(function, *arguments):
    """Processor time, so that a busy machine does not count against the peer."""
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def main(job):
    peer, module, tolerance, fewest = PEERS[job.peer]
    if not job.k and job.metric != "levenshtein":
        sys.exit("the peer cannot tell which side of a radius a hit is on; use k")
    is_library = module is not None
    module = importlib.import_module(module) if is_library else compile_baselines()
    data = read(job.data, job.metric)
    queries = job.queries = data if job.join else read(job.queries, job.metric)
    # A program in C would not have Python's costs of starting and reading.
    start = time.process_time() if is_library else 0
    job.all_bytes = job.metric == "l1" and all((rows == rows.astype(numpy.uint8)).all() for rows in (data, queries))
    job.k += job.join and job.k > 0  # each object finds itself too

    build, (search, finish) = timed(peer, job, module, data)
    if build < job.allowed / 8:
        build = min(build, *(timed(peer, job, module, data)[0] for _ in range(3)))
    step = max(1, len(queries) // fewest)
    each = timed(search, queries[::step])[0] / len(queries[::step])
    step = min(step, 1 + int(each * len(queries) / job.allowed))
    asked, deadline = queries[::step], time.perf_counter() + job.allowed
    seconds, found = timed(search, asked)
    while time.perf_counter() + seconds < deadline:
        seconds = min(seconds, timed(search, asked)[0])
    if job.join and job.peer == "pot":
        seconds /= 2  # a join needs each pair once
    distances = [[float(distance) for distance in answer[job.join:]] for answer in finish(found)]
    json.dump(dict(seconds=seconds / len(asked), build=start + build, step=step, distances=distances, tolerance=tolerance), sys.stdout)


main(SimpleNamespace(**json.loads(sys.argv[1])))
