"""yurebot: JMA earthquake telegrams in, the few messages a person needs out.

The interface is what a module lists in `__all__`, and later releases keep it. All else is private.
"""

import sys

from bot.support.aliases import AliasFinder

__version__ = "0.2.0"

sys.meta_path.insert(0, AliasFinder())
