"""Copies a SOFA file once for each way in which netCDF4 can store it, and prints the names."""

import itertools
import sys

import netCDF4

COMPRESSIONS = [None, "zlib", "zstd", "bzip2", "szip", "blosc_lz", "blosc_lz4", "blosc_zstd"]


def copy(source: netCDF4.Dataset, name: str, kind: str, **storage: object) -> None:
    with netCDF4.Dataset(name, "w") as target:
        target.setncatts(source.__dict__)
        for dimension in source.dimensions.values():
            target.createDimension(dimension.name, len(dimension))
        for old in source.variables.values():
            # szip and Blosc refuse a variable of a few numbers.
            is_large = old.name == "Data.IR"
            options = storage if is_large or storage["compression"] in ("zlib", "zstd") else {}
            endian = "big" if kind.startswith(">") else "little"
            new = target.createVariable(old.name, kind, old.dimensions, endian=endian, **options)
            new.setncatts(old.__dict__)
            new[:] = old[:]


with netCDF4.Dataset(sys.argv[1]) as source:
    for compression, (checksum, kind) in itertools.product(
        COMPRESSIONS, [(False, "<f8"), (True, "<f8"), (True, ">f4")]
    ):
        name = f"{compression}-{checksum}-{kind[1:]}.sofa"
        # szip does not take the checksum's four bytes after numbers of eight.
        if checksum and kind == "<f8" and compression == "szip":
            continue
        copy(source, name, kind, compression=compression, fletcher32=checksum)
        print(name)
