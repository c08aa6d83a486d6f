"""yurebot: JMA earthquake telegrams in, the few messages a person needs out."""

import sys

from bot.support.aliases import AliasFinder

__version__ = "0.1.0"

sys.meta_path.insert(0, AliasFinder())
