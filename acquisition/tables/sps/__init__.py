"""Shell Processing Support files: read in either layout, written as revision 2.1."""

from acquisition.tables.sps.model import SPS_KEY, Sps
from acquisition.tables.sps.numbering import sps_of_layouts
from acquisition.tables.sps.reading import is_sps, read_sps
from acquisition.tables.sps.writing import sps_text

__all__ = ["SPS_KEY", "Sps", "is_sps", "read_sps", "sps_of_layouts", "sps_text"]
