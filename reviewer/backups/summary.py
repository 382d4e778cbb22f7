"""What a backup holds, in words."""

from reviewer.backups.archive import Manifest
from reviewer.core.formatting import counted


def describe(manifest: Manifest) -> str:
    projects, firms = (manifest.tables[name].rows for name in ("firms_project", "firms_firm"))
    lines = [
        f"{counted(projects, 'project')}, {counted(firms, 'firm')} and "
        f"{counted(len(manifest.files), 'model file')}, as at {manifest.created_at}.",
        *(f"The file {name} was missing, and is not in the backup." for name in manifest.missing_files),
    ]
    return "\n".join(lines)
