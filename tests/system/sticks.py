"""Images of USB sticks, partitioned and formatted as a shop sells them."""

from tests.systemd.tools import run

# The partition's type, how it is formatted, and how it is checked.
FORMATS = {
    "fat32": ("c", ["mkfs.vfat", "-F32"], "fsck.vfat -n"),
    "exfat": ("7", ["mkfs.exfat"], "fsck.exfat -n"),
    "ntfs": ("7", ["mkfs.ntfs", "--force", "--quick", "--partition-start=2048"], "ntfsfix -n"),
}


def new_stick(folder, name, *files):
    """Only FAT32 can be given files."""
    kind, formatter, _ = FORMATS[name]
    partition, stick = folder / "partition", folder / f"{name}.img"
    run("truncate", "--size=127M", partition)
    run(*formatter, partition)
    for file in files:
        run("mcopy", "-i", partition, file, "::")
    run("dd", f"if={partition}", f"of={stick}", "bs=1M", "seek=1", "conv=sparse")
    run("sfdisk", "--quiet", stick, input=f"start=2048,type={kind}")
    return stick
