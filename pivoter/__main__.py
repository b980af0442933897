"""``python -m pivoter``."""

from pivoter.cli import main

raise SystemExit(main())
