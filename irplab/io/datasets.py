"""The datasets and notebooks that ship with the package."""

from dataclasses import dataclass
from pathlib import Path

from irplab.core.inputs import Document
from irplab.io.tables.documents import read_toml


def bundled(name: str) -> Path:
    """Return a shipped folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / name if (package / name).is_dir() else package.parent / name


@dataclass(frozen=True)
class Dataset:
    model: str
    description: str
    parameters: Document
    sites: Path
    tables_of: str | None = None  # another dataset, whose further tables it shares

    @property
    def tables(self) -> dict[str, Path]:
        """Further tables stand beside the sites, as NAME.TABLE.csv."""
        files = sorted(self.sites.parent.glob(f"{self.tables_of or self.sites.stem}.*.csv"))
        return {file.suffixes[-2][1:]: file for file in files}


def datasets() -> dict[str, Dataset]:
    """Each is a TOML file of parameters, with a sites table of the same name beside it."""
    files = sorted(bundled("datasets").glob("*.toml"))
    return {file.stem: Dataset(**read_toml(file), sites=file.with_suffix(".csv")) for file in files}
